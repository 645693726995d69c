CREATE VIEW latest_counts AS
SELECT state, year, list_1, list_2, n1, n2, m_a, m_b, m_ab, pi_a, pi_b, m2, notes, run_id
FROM counts
WHERE run_id = (SELECT max(id) FROM runs WHERE outcome = 'published')
