export function showCypherBox(container, place) {}

/** Offer the query behind the present view: { text, parameters }. */
export function offerQuery(query) {}
