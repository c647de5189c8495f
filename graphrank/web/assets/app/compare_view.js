export async function compareView(place, signal) { return []; }
