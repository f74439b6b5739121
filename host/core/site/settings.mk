# Rewrites the schema and the settings reference. The root Makefile includes this file.

.PHONY: settings
settings:
	cargo build --locked -p vigie
	target/debug/vigie schema >docs/site/site.schema.json
	target/debug/vigie schema --markdown >docs/site/settings.md
