-- Only new tables and indexes, so that this migration waits for no reader, such as pg_dump.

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

-- The whitelisted rows that count no longer.
CREATE TABLE withdrawals (round BLOB NOT NULL, idx BIGINT NOT NULL, cause TEXT NOT NULL, PRIMARY KEY (round, idx));

-- The provider's alone: the tickets, by their hashes, on which a voucher was spent.
CREATE TABLE redemptions (
  round BLOB NOT NULL, ticket BLOB NOT NULL, voucher TEXT NOT NULL, tag BLOB NOT NULL,
  redeemed_at BIGINT NOT NULL, PRIMARY KEY (round, ticket)
);
CREATE INDEX redemptions_by_voucher ON redemptions (round, voucher);

-- The center's alone, as is all below. Whose each withdrawn row was: `credentials` no longer says.
CREATE TABLE former_rows (round BLOB NOT NULL, idx BIGINT NOT NULL, account BLOB NOT NULL, PRIMARY KEY (round, idx));
CREATE INDEX former_rows_by_account ON former_rows (account);
-- A pseudonym that takes the place of its account's row, once its submission is admitted.
CREATE TABLE replacements (
  round BLOB NOT NULL, account BLOB NOT NULL, pseudonym BLOB NOT NULL,
  PRIMARY KEY (account, round), UNIQUE (round, pseudonym)
);
-- `total` is all that the account had been paid with this one.
CREATE TABLE payouts (
  account BLOB NOT NULL, total BIGINT NOT NULL, paid_at BIGINT NOT NULL, PRIMARY KEY (account, total)
);
-- The size of the board when each account was last reinstated.
CREATE TABLE reinstatements (account BLOB PRIMARY KEY, board_size BIGINT NOT NULL);
-- The hashes of the console's links, and of the sessions that they have become.
CREATE TABLE console_secrets (hash BLOB PRIMARY KEY, is_link BIGINT NOT NULL, expires_at BIGINT NOT NULL);
CREATE INDEX consumers_by_account ON consumers (account);
CREATE INDEX tokens_by_account ON tokens (account);
