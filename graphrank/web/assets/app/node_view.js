export async function nodeView(place, signal) { return []; }
