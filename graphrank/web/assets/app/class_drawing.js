export async function classDrawing(place, signal) { return []; }
