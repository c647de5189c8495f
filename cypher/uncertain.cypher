// The nodes whose rank the edges leave most open.
// Each rank from `rank_max` − `width` to `rank_max` is that of the node in some optimal ranking.
//
// $dataset  The name of the dataset.
// $run      The name of the run. Default: "default"
// $limit    How many nodes. Default: 20
// No rows: Every node is pinned, or the run has no `rank_max`, as after refinement or below exponent 1.
MATCH (dataset:GraphRankDataset {name: $dataset, state: 'ready'})
MATCH (run:GraphRankRun {dataset: $dataset, name: $run, state: 'ready'})
MATCH (n:$(dataset.member_label))
WHERE n[run.prefix + 'fine_rank'] IS NOT NULL
WITH dataset, n, n[run.prefix + 'rank'] AS rank, n[run.prefix + 'rank_max'] AS rank_max,
     n[run.prefix + CASE WHEN run.align IN ['top', 'middle'] THEN 'rank_min' ELSE 'rank' END] AS rank_min
WHERE rank_max > rank_min
RETURN coalesce(n[dataset.id_property], elementId(n)) AS id, rank, rank_max, rank_max - rank_min AS width,
       n[dataset.display_property] AS name
ORDER BY width DESC, rank DESC, id
LIMIT $limit;
