export async function datasetsView(place, signal) { return []; }
