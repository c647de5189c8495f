export async function rankView(place, signal) { return []; }
