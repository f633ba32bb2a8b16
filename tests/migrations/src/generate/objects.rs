//! Statements about schemas, types, and what depends on tables.

use super::Generator;

impl Generator {
    pub(super) fn namespace(&mut self) -> String {
        // The reader takes a schema that no statement has named to exist, so the path has only those of the script.
        let known = self.objects.iter().map(|it| it.namespace.as_str()).filter(|name| *name != "pg_temp");
        let known: Vec<String> = known.chain(["public"]).map(str::to_owned).collect();
        let (first, second) = match self.theme {
            super::Theme::Namespaces => (self.fill("(:s|r|public:)"), self.fill("(:s|r|public|public:)")),
            _ => (self.pick(&known), self.pick(&known)),
        };
        self.any_of(&[
            "SET (:|SESSION |LOCAL :)search_path (:TO|=:) FIRST, SECOND(:|||, pg_temp:)",
            "SET LOCAL search_path TO FIRST[, public]",
            "SELECT set_config('search_path', 'FIRST, SECOND', (:true|false:))",
            "(:RESET search_path|SET search_path TO DEFAULT|SET SCHEMA 'FIRST'|DISCARD TEMP:)",
            "ALTER (:TABLE <table>|TABLE <table>|TYPE <enum>|DOMAIN <domain>:) SET SCHEMA <schema>",
            "CREATE SCHEMA (:IF NOT EXISTS <schema>|<schema> CREATE TABLE <new name> (a int UNIQUE, b int NOT NULL):)",
            "(:ALTER SCHEMA <schema> RENAME TO <schema>|DROP SCHEMA IF EXISTS <schema> CASCADE|RESET search_path:)",
        ])
        .replace("FIRST", &first)
        .replace("SECOND", &second)
    }

    pub(super) fn type_statement(&mut self) -> String {
        self.any_of(&[
            "CREATE TYPE (:e|f|s.e:) AS ENUM ('one'[, 'two'][, 'it''s'])",
            "CREATE DOMAIN (:m|n|s.m:) AS <type>(:| NOT NULL| NOT NULL| CONSTRAINT <name> NOT NULL:)",
            "CREATE DOMAIN (:m|n:) AS <type>[ CONSTRAINT <name> CHECK (VALUE IS NOT NULL)]",
            "ALTER TYPE <enum> ADD VALUE [IF NOT EXISTS ]'(:two|three|four:)'(:| BEFORE 'one'| AFTER 'one':)",
            "ALTER TYPE <enum> (:RENAME VALUE 'one' TO 'four'|RENAME VALUE 'two' TO 'one'|RENAME TO e|RENAME TO f:)",
            "ALTER DOMAIN <domain> (:SET NOT NULL|DROP NOT NULL|DROP NOT NULL|RENAME TO m|RENAME TO n|ADD NOT NULL:)",
            "ALTER DOMAIN <domain> DROP CONSTRAINT [IF EXISTS ](:m_not_null|n_not_null|<name>:)",
            "DROP (:TYPE <enum>|DOMAIN <domain>:) CASCADE",
        ])
    }

    pub(super) fn dependent(&mut self) -> String {
        self.any_of(&[
            "CREATE (:|OR REPLACE |MATERIALIZED :)VIEW <new table> AS <query>",
            "CREATE VIEW <new table> AS <query>",
            "CREATE VIEW <new table> AS SELECT * FROM <view>",
            "(:DROP VIEW <view> CASCADE|ALTER VIEW <view> RENAME TO <new name>|CREATE UNIQUE INDEX ON <view> (a):)",
            "ALTER TABLE <table> DROP <column> CASCADE",
            "ALTER TABLE <table> ADD <new column> boolean GENERATED ALWAYS AS (<column> IS NULL) STORED[ UNIQUE]",
            "(:CREATE TYPE pair AS (a int, b text)|CREATE TABLE <new table> OF pair (a PRIMARY KEY)|DROP TYPE pair CASCADE:)",
        ])
    }

    pub(super) fn query(&mut self) -> String {
        self.any_of(&[
            "SELECT <columns> FROM <table>[ WHERE <column> IS NULL]",
            "SELECT * FROM <table>",
            "SELECT <column> AS <new column>, count(*) FROM <table> GROUP BY 1",
            "SELECT one.<column> FROM <table> one JOIN <other> two (:USING (<column>)|ON two.<column> IS NULL:)",
            "SELECT <bare table>.<column>, two.<column> AS d FROM <table>, <other> AS two",
            "SELECT <column> FROM <table> WHERE EXISTS (SELECT (:1|*|<column>:) FROM <other> two[ WHERE <column> IS NULL])",
        ])
    }
}
