CREATE VIEW latest_run AS
SELECT id AS run_id, folder, started_at, version
FROM runs
WHERE id = (SELECT max(id) FROM runs WHERE outcome = 'published')
