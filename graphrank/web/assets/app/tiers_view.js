export async function tiersView(place, signal) { return []; }
