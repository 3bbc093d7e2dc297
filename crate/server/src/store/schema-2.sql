-- Only new tables, so that this migration waits for no reader, such as pg_dump.

-- The high-water marks that this database has met. A doubted one stands in for one that was lost.
CREATE TABLE marks (id BLOB PRIMARY KEY, doubted BIGINT NOT NULL);
-- Rounds that release nothing new until the operator resumes.
CREATE TABLE holds (round BLOB PRIMARY KEY);
-- Heads that this holder has signed and must get back. While there is one, it signs nothing.
CREATE TABLE lost_heads (
  size BIGINT NOT NULL, root BLOB NOT NULL, last_leaf BLOB NOT NULL, PRIMARY KEY (size, root)
);
-- Entries that were given up for good. A mark that ends in one no longer binds.
CREATE TABLE forsaken (size BIGINT NOT NULL, last_leaf BLOB NOT NULL, PRIMARY KEY (size, last_leaf));
-- Charged queries whose results this holder may have committed to, and lost.
CREATE TABLE lost_queries (query BLOB PRIMARY KEY);

-- Rounds whose secrets are deleted, and may still be in SQLite's log.
CREATE TABLE unscrubbed (round BLOB PRIMARY KEY);

-- Counts health checks, so that each one really writes.
CREATE TABLE probes (count BIGINT NOT NULL);
INSERT INTO probes VALUES (0);

-- The center's alone: the provider's signature on the sums that it asked to have decrypted.
CREATE TABLE agreements (round BLOB PRIMARY KEY, message BLOB NOT NULL);

-- The provider's alone: chunks for workers, each free to be taken from some second on.
CREATE TABLE queue (query BLOB NOT NULL, idx BIGINT NOT NULL, free_at BIGINT NOT NULL, PRIMARY KEY (query, idx));
