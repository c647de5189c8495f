export function rankAgainButton(place) { return []; }
