export function showFinder(container, place) {}
