export async function exportView(place, signal) { return []; }
