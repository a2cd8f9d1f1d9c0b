-- What a server's `--data` holds in format 1. Every later version must open it.
PRAGMA application_id = 1650945024;
PRAGMA user_version = 1;
CREATE TABLE things (kind TEXT NOT NULL, name TEXT NOT NULL, text TEXT NOT NULL, PRIMARY KEY (kind, name));
CREATE TABLE changes (number INTEGER PRIMARY KEY, kind TEXT NOT NULL, name TEXT NOT NULL, text TEXT NOT NULL);
CREATE INDEX changes_of ON changes (kind, name);
INSERT INTO things VALUES
  ('graph', 'g', '{"nodes": [{"id": "a"}, {"id": "b"}], "edges": [{"id": "e", "from": "a", "to": "b", "probability": 0.5}]}'),
  ('program', 'p', '{"files": [{"name": "program.bg", "text": "Decl n(N) descr [file(\"n.csv\")]. n(N)?"},
                               {"name": "evidence.bg", "text": "n(2).\n"}],
                     "data": [{"name": "n.csv", "base64": "TgoxCg=="}], "flows": [],
                     "options": {"given": [], "samples": null, "precision": null, "seed": 4, "interval": null,
                                 "advise": null, "independent": null, "now": null}}');
INSERT INTO changes VALUES
  (1, 'graph', 'g', 'CREATE NODE c'),
  (2, 'graph', 'g', 'CREATE EDGE f FROM b TO c PROB 0.25');
