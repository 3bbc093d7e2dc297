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

-- Rounds and blind queries whose secrets are deleted, and may still be in SQLite's log.
CREATE TABLE unscrubbed (subject BLOB PRIMARY KEY);

-- Counts health checks, so that each one really writes.
CREATE TABLE probes (count BIGINT NOT NULL);
INSERT INTO probes VALUES (0);

-- The center's alone: the provider's signature on the sums that it asked to have decrypted.
CREATE TABLE agreements (round BLOB PRIMARY KEY, message BLOB NOT NULL);

-- The provider's alone: the center's signature on the last entries taken, which a crash may have kept
-- it from countersigning.
CREATE TABLE offered (size BIGINT NOT NULL, root BLOB NOT NULL, signature BLOB NOT NULL);

-- Chunks and blocks for workers, each free to be taken from some second on.
CREATE TABLE queue (query BLOB NOT NULL, idx BIGINT NOT NULL, free_at BIGINT NOT NULL, PRIMARY KEY (query, idx));

-- A blind query's opening and, at the center, the buyer's `e`: both until the verdict. The provider's
-- endorsement of that verdict stays.
CREATE TABLE blind_queries (query BLOB PRIMARY KEY, opening BLOB, from_buyer BLOB, endorsement BLOB);
-- The center's alone: each block's messages, as far as it has got.
CREATE TABLE center_blocks (
  query BLOB NOT NULL, number BIGINT NOT NULL, summary BLOB, part BLOB NOT NULL, shuffle BLOB,
  marks BLOB, PRIMARY KEY (query, number)
);
-- The provider's alone: verified blocks. One is `owed` while a restored center lacks it.
CREATE TABLE provider_blocks (
  query BLOB NOT NULL, number BIGINT NOT NULL, owed BIGINT NOT NULL, summary BLOB NOT NULL,
  matches BLOB NOT NULL, evidence BLOB NOT NULL, PRIMARY KEY (query, number)
);

-- The rounds whose noise is on the board.
CREATE TABLE noise_entries (round BLOB PRIMARY KEY);
-- A holder's own noise row and, at the center, the provider's.
CREATE TABLE noise_rows (round BLOB NOT NULL, holder BIGINT NOT NULL, message BLOB NOT NULL, PRIMARY KEY (round, holder));
