export async function uploadView(place, signal) { return []; }
