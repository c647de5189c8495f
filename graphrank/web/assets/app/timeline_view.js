export async function timelineView(place, signal) { return []; }
