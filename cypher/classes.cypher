// Every class from the top down, each followed by its subclasses.
// `hierarchy` and `z` are those of its inside, and `members` are its most linked-to nodes, named in `member_names`.
// Where the run has scores, `members` are the highest in score.
//
// $dataset  The name of the dataset.
// $run      The name of the run. Default: "default"
MATCH (dataset:GraphRankDataset {name: $dataset, state: 'ready'})
MATCH (run:GraphRankRun {dataset: $dataset, name: $run, state: 'ready'})
MATCH (c:GraphRankClass {dataset: $dataset, run: $run})
WHERE c.class IS NOT NULL
WITH dataset, collect(c) AS classes
// The names are found in one pass and joined by id, since a search for each member may have no index to use.
CALL (dataset, classes) {
  UNWIND classes AS c
  UNWIND range(0, size(c.members) - 1) AS place
  RETURN toString(c.members[place]) AS id, {class: c, place: place} AS slot, null AS name
  UNION ALL
  UNWIND classes AS c
  UNWIND c.members AS member
  // Where some ids are text, `members` has the integers among them as text too.
  UNWIND [member, toIntegerOrNull(member)] AS form
  WITH collect(DISTINCT form) AS wanted
  WHERE dataset.display_property <> ''
  MATCH (n:$(dataset.member_label))
  WHERE coalesce(n[dataset.id_property], elementId(n)) IN wanted
  RETURN toString(coalesce(n[dataset.id_property], elementId(n))) AS id, null AS slot,
         n[dataset.display_property] AS name
}
WITH id, collect(slot) AS slots, head(collect(name)) AS name
UNWIND slots AS slot
WITH slot.class AS c, collect({place: slot.place, name: name}) AS named
RETURN c.class AS class,
       c.depth AS depth,
       c.size AS size,
       c.share AS share,
       c.hierarchy AS hierarchy,
       c.subclasses AS subclasses,
       c.z AS z,
       c.members AS members,
       [place IN range(0, size(named) - 1) | head([one IN named WHERE one.place = place]).name] AS member_names
ORDER BY [rank IN split(class, '.') | -toInteger(rank)];
