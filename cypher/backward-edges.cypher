// The edges that do not point up, the costliest first.
// Their `agony`, weight × (source_rank − target_rank + 1)^exponent, adds up to that of the run.
//
// $dataset  The name of the dataset.
// $run      The name of the run. Default: "default"
// $limit    How many edges. Default: 20
// No rows: Every edge points up.
MATCH (dataset:GraphRankDataset {name: $dataset, state: 'ready'})
MATCH (run:GraphRankRun {dataset: $dataset, name: $run, state: 'ready'})
MATCH (a:$(dataset.member_label))
WHERE a[run.prefix + 'fine_rank'] IS NOT NULL
WITH dataset, run, a, a[run.prefix + 'rank'] AS rank
MATCH (a)-[edge:$any(dataset.types)]->(b)
WHERE b[run.prefix + 'fine_rank'] IS NOT NULL AND dataset.member_label IN labels(b)
WITH dataset, run, a, b, edge, (rank - b[run.prefix + 'rank']) * CASE WHEN dataset.reverse THEN -1 ELSE 1 END AS drop
WHERE drop >= 0 AND (a <> b OR run.count_loops)
// Parallel relationships are one edge, and one without a weight weighs 1.
WITH dataset, run, drop,
     CASE WHEN dataset.reverse THEN b ELSE a END AS source,
     CASE WHEN dataset.reverse THEN a ELSE b END AS target,
     sum(CASE WHEN run.weighted THEN coalesce(edge[dataset.weight_property], 1) END) AS total
WITH *, CASE WHEN run.weighted THEN total ELSE 1 END AS weight
WITH *, weight * (drop + 1) ^ run.exponent AS cost
WITH *, source[dataset.display_property] AS source_name, target[dataset.display_property] AS target_name
RETURN coalesce(source[dataset.id_property], elementId(source)) AS source,
       coalesce(target[dataset.id_property], elementId(target)) AS target,
       source[run.prefix + 'rank'] AS source_rank,
       target[run.prefix + 'rank'] AS target_rank,
       weight,
       CASE WHEN cost = floor(cost) AND cost < 2 ^ 53 THEN toInteger(cost) ELSE cost END AS agony,
       source_name,
       target_name
ORDER BY agony DESC, source, target
LIMIT $limit;
