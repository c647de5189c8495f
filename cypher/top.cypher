// The nodes at the top, and within a class the most linked-to first.
// Where the run has scores, they give the order. `links` counts the other nodes with an edge to this one.
//
// $dataset  The name of the dataset.
// $run      The name of the run. Default: "default"
// $limit    How many nodes. Default: 20
MATCH (dataset:GraphRankDataset {name: $dataset, state: 'ready'})
MATCH (run:GraphRankRun {dataset: $dataset, name: $run, state: 'ready'})
WITH dataset, run, CASE WHEN run.score THEN 'score' ELSE 'rank' END AS height
// Counting links is the costly part, so it is done only for the nodes that can make the list.
CALL (dataset, run, height) {
  MATCH (n:$(dataset.member_label))
  WHERE n[run.prefix + height] IS NOT NULL AND n[run.prefix + 'fine_rank'] IS NOT NULL
  WITH n[run.prefix + height] AS level
  ORDER BY level DESC
  LIMIT $limit
  RETURN min(level) AS lowest
}
MATCH (n:$(dataset.member_label))
WHERE n[run.prefix + height] >= lowest AND n[run.prefix + 'fine_rank'] IS NOT NULL
CALL (dataset, run, n) {
  MATCH (n)-[edge:$any(dataset.types)]-(other)
  WHERE (endNode(edge) = n) <> dataset.reverse AND other <> n AND dataset.member_label IN labels(other)
    AND other[run.prefix + 'fine_rank'] IS NOT NULL
  RETURN count(DISTINCT other) AS links
}
RETURN coalesce(n[dataset.id_property], elementId(n)) AS id,
       n[run.prefix + 'rank'] AS rank,
       n[run.prefix + 'rank_max'] AS rank_max,
       n[run.prefix + 'class'] AS class,
       n[run.prefix + 'fine_rank'] AS fine_rank,
       links,
       n[dataset.display_property] AS name,
       CASE WHEN run.score THEN n[run.prefix + 'score'] END AS score,
       CASE WHEN run.score THEN n[run.prefix + 'score_sd'] END AS score_sd
ORDER BY score DESC, fine_rank DESC, links DESC, id
LIMIT $limit;
