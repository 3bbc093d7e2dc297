-- Both holders have these tables, each in its own database. BLOB becomes BYTEA on PostgreSQL.

-- The board, and what is derived from its entries.
CREATE TABLE board (position BIGINT PRIMARY KEY, leaf BLOB NOT NULL, entry BLOB NOT NULL);
CREATE INDEX board_by_leaf ON board (leaf);
CREATE TABLE checkpoint (size BIGINT NOT NULL, message BLOB NOT NULL);
CREATE TABLE drafts (
  id BLOB PRIMARY KEY, proposal_hash BLOB NOT NULL UNIQUE, proposal BLOB NOT NULL,
  acceptance BLOB NOT NULL, secrets BLOB NOT NULL, erases_at BIGINT NOT NULL
);
CREATE TABLE rounds (
  id BLOB PRIMARY KEY, position BIGINT NOT NULL, message BLOB NOT NULL, title TEXT NOT NULL,
  service TEXT NOT NULL, reward BIGINT NOT NULL, closes_at BIGINT NOT NULL,
  erases_at BIGINT NOT NULL, phase TEXT NOT NULL, contributors BIGINT NOT NULL DEFAULT 0,
  queries BIGINT NOT NULL DEFAULT 0, secrets BLOB, seal BLOB, fit BLOB
);
CREATE TABLE listings (
  round BLOB NOT NULL, idx BIGINT NOT NULL, pseudonym BLOB NOT NULL, digest BLOB NOT NULL,
  appealed BIGINT NOT NULL, position BIGINT NOT NULL,
  PRIMARY KEY (round, idx), UNIQUE (round, pseudonym), UNIQUE (round, digest)
);
CREATE TABLE blacklist (
  round BLOB NOT NULL, pseudonym BLOB NOT NULL, digest BLOB NOT NULL, signature BLOB NOT NULL,
  attributable BIGINT NOT NULL, PRIMARY KEY (round, pseudonym, digest, signature)
);
CREATE TABLE charges (
  query BLOB PRIMARY KEY, round BLOB NOT NULL, serial BLOB NOT NULL UNIQUE, tag BLOB NOT NULL,
  answered BIGINT NOT NULL DEFAULT 0
);
CREATE INDEX charges_by_tag ON charges (round, tag);

-- Submissions that this holder has verified itself. `waiting_since` is 0 once there is an answer.
CREATE TABLE submissions (
  round BLOB NOT NULL, digest BLOB NOT NULL, pseudonym BLOB NOT NULL,
  waiting_since BIGINT NOT NULL, points BLOB NOT NULL, message BLOB NOT NULL,
  PRIMARY KEY (round, digest)
);
CREATE INDEX submissions_waiting ON submissions (waiting_since) WHERE waiting_since > 0;

CREATE TABLE queries (
  id BLOB PRIMARY KEY, round BLOB NOT NULL, serial BLOB NOT NULL UNIQUE, message BLOB NOT NULL,
  stage TEXT NOT NULL, done BIGINT NOT NULL DEFAULT 0, center_share BLOB, provider_share BLOB,
  root BLOB,  error TEXT
);
CREATE INDEX queries_by_stage ON queries (stage);
CREATE TABLE results (
  query BLOB NOT NULL, idx BIGINT NOT NULL, result BLOB NOT NULL, PRIMARY KEY (query, idx)
);

-- The provider's alone.
CREATE TABLE resubmissions (round BLOB NOT NULL, hash BLOB NOT NULL, PRIMARY KEY (round, hash));

-- The center's alone.
CREATE TABLE distances (
  query BLOB NOT NULL, start BIGINT NOT NULL, distances BLOB NOT NULL, PRIMARY KEY (query, start)
);
CREATE TABLE accounts (
  id BLOB PRIMARY KEY, name TEXT NOT NULL UNIQUE, password TEXT NOT NULL,
  revoked BIGINT NOT NULL DEFAULT 0
);
CREATE TABLE tokens (hash BLOB PRIMARY KEY, account BLOB NOT NULL, expires_at BIGINT NOT NULL);
CREATE INDEX tokens_by_expiry ON tokens (expires_at);
CREATE TABLE invitations (name TEXT PRIMARY KEY, hash BLOB NOT NULL UNIQUE);
CREATE TABLE credentials (
  round BLOB NOT NULL, account BLOB NOT NULL, pseudonym BLOB NOT NULL,
  blamed BIGINT NOT NULL DEFAULT 0, PRIMARY KEY (account, round), UNIQUE (round, pseudonym)
);
CREATE TABLE consumers (
  round BLOB NOT NULL, tag BLOB NOT NULL, account BLOB NOT NULL, PRIMARY KEY (round, tag)
);
CREATE TABLE introductions (
  query BLOB NOT NULL, idx BIGINT NOT NULL, round BLOB NOT NULL, account BLOB NOT NULL,
  message TEXT NOT NULL, declined BIGINT NOT NULL DEFAULT 0, reply TEXT, PRIMARY KEY (query, idx)
);
CREATE INDEX introductions_by_account ON introductions (account);
CREATE TABLE schedules (round BLOB PRIMARY KEY, due_at BIGINT NOT NULL, plan TEXT NOT NULL);
