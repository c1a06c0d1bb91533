-- The tables of understudy-durable, format 1, for SQLite. postgresql-1.sql explains the columns.

CREATE TABLE understudy_format (version INTEGER NOT NULL, shards INTEGER NOT NULL, store TEXT NOT NULL);
INSERT INTO understudy_format VALUES (1, 64, lower(hex(randomblob(16))));

CREATE TABLE understudy_kinds (
  kind TEXT PRIMARY KEY, capacity INTEGER NOT NULL, key_capacity INTEGER NOT NULL
);

CREATE TABLE understudy_inbox (
  id INTEGER PRIMARY KEY AUTOINCREMENT, sent INTEGER NOT NULL, asker INTEGER, ask INTEGER,
  shard INTEGER NOT NULL, kind TEXT NOT NULL, key TEXT NOT NULL, message_id TEXT, timer TEXT,
  body BLOB NOT NULL
);
CREATE INDEX understudy_inbox_by_kind ON understudy_inbox (kind, id);
CREATE INDEX understudy_inbox_by_key ON understudy_inbox ((kind || '/' || key), id);

CREATE TABLE understudy_states (kind TEXT, key TEXT, body BLOB NOT NULL, PRIMARY KEY (kind, key));

CREATE TABLE understudy_timers (
  kind TEXT, key TEXT, name TEXT, shard INTEGER NOT NULL, message_id TEXT NOT NULL, due INTEGER,
  body BLOB NOT NULL, PRIMARY KEY (kind, key, name)
);
CREATE INDEX understudy_timers_by_due ON understudy_timers (due) WHERE due IS NOT NULL;

CREATE TABLE understudy_stuck (
  kind TEXT, key TEXT, shard INTEGER NOT NULL, message INTEGER NOT NULL, attempts INTEGER NOT NULL,
  failures INTEGER NOT NULL, deaths INTEGER NOT NULL, marked_by INTEGER, retry_at INTEGER,
  error TEXT, PRIMARY KEY (kind, key)
);
CREATE INDEX understudy_stuck_by_retry ON understudy_stuck (kind, retry_at)
  WHERE retry_at IS NOT NULL;

CREATE TABLE understudy_dead (
  kind TEXT, id INTEGER, key TEXT NOT NULL, message_id TEXT NOT NULL, attempts INTEGER NOT NULL,
  error TEXT NOT NULL, died INTEGER NOT NULL, body BLOB NOT NULL, PRIMARY KEY (kind, id)
);

CREATE TABLE understudy_receipts (
  kind TEXT, key TEXT, message_id TEXT, expires INTEGER NOT NULL, answer BLOB NOT NULL,
  PRIMARY KEY (kind, key, message_id)
);
CREATE INDEX understudy_receipts_by_expiry ON understudy_receipts (expires);

CREATE TABLE understudy_replies (
  asker INTEGER, ask INTEGER, expires INTEGER NOT NULL, answer BLOB NOT NULL,
  PRIMARY KEY (asker, ask)
);
CREATE INDEX understudy_replies_by_expiry ON understudy_replies (expires);

CREATE TABLE understudy_sessions (
  id INTEGER PRIMARY KEY, commits INTEGER NOT NULL, expires INTEGER NOT NULL
);

CREATE TABLE understudy_hosts (id INTEGER PRIMARY KEY, expires INTEGER NOT NULL);

CREATE TABLE understudy_members (host INTEGER, kind TEXT, PRIMARY KEY (host, kind));

CREATE TABLE understudy_shards (
  kind TEXT, shard INTEGER, owner INTEGER, orphaned INTEGER NOT NULL DEFAULT 0,
  PRIMARY KEY (kind, shard)
);
