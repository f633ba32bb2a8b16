//! `DO` blocks and routines, around any other statements. Their conditions go both ways, and their statements may fail.

use super::Generator;

impl Generator {
    pub(super) fn procedural(&mut self) -> String {
        self.table = self.object("rp");
        self.weighted(&[
            (14, |it| it.fill("DO $body$ DECLARE n text; BEGIN <steps> END $body$")),
            (2, |it| it.fill("CREATE OR REPLACE PROCEDURE p() LANGUAGE plpgsql AS $body$ DECLARE n text; BEGIN <steps> END $body$")),
            (2, |it| {
                it.fill("CREATE OR REPLACE FUNCTION f() RETURNS void AS $body$ ")
                    + &match it.chance(70) {
                        true => it.fill("DECLARE n text; BEGIN <steps> END $body$ LANGUAGE plpgsql"),
                        false => it.statement() + " $body$ LANGUAGE sql",
                    }
            }),
            (8, |it| it.fill("(:CALL p()|SELECT f()|SELECT f() WHERE <condition>:)")),
            (2, |it| {
                let statement = it.statement();
                it.fill("CREATE OR REPLACE FUNCTION g() RETURNS trigger LANGUAGE plpgsql AS $body$ BEGIN ")
                    + &statement
                    + &it.fill("; RETURN NULL; END $body$; CREATE TRIGGER h AFTER DELETE ON <other> EXECUTE FUNCTION g()")
            }),
            (3, |it| it.fill("DELETE FROM <other>")),
        ])
    }

    pub(super) fn condition(&mut self) -> String {
        self.any_of(&[
            "random() (:= 2|!= 2:)",
            "to_regclass('<new name>') IS (:NOT |:)NULL",
            "(:NOT |:)EXISTS (SELECT FROM pg_constraint WHERE conname = '(:i|j|t_pkey|t_a_key:)')",
        ])
    }

    pub(super) fn steps(&mut self) -> String {
        self.depth += 1;
        let steps: Vec<_> = (0..1 + self.below(5) / 3).map(|_| self.step() + ";").collect();
        self.depth -= 1;
        steps.join(" ")
    }

    fn step(&mut self) -> String {
        let nested = usize::from(self.depth < 3);
        self.weighted(&[
            (10 * self.depth, Generator::inner_statement),
            (7 * nested, |it| {
                it.fill("IF <condition> THEN <steps>(:|| ELSE <steps>| ELSIF <condition> THEN <steps>:) END IF")
            }),
            (nested, |it| it.fill("CASE WHEN <condition> THEN <steps> ELSE NULL; END CASE")),
            (2 * nested, |it| it.fill("FOR i IN 1..(:0|1|2:) LOOP [EXIT WHEN <condition>; ]<steps> END LOOP")),
            (5 * nested, |it| it.fill("IF <condition> THEN RETURN; END IF; <steps> NULL")),
            (2 * nested, |it| {
                "<<inner_block>> ".to_owned() + &it.fill("BEGIN EXIT inner_block WHEN <condition>; <steps> END")
            }),
            (10 * nested, |it| {
                it.fill("BEGIN <steps> (:|||PERFORM 1 / 0; |RAISE EXCEPTION 'no'; :)EXCEPTION WHEN ")
                    + &it.fill(
                        "(:OTHERS|OTHERS|duplicate_column OR duplicate_table OR duplicate_object|undefined_column:)",
                    )
                    + &it.fill(" THEN (:NULL;|NULL;|NULL;|<steps>:) END")
            }),
            (6, |it| format!("EXECUTE '{}'", it.inner_statement().replace('\'', "''"))),
            (6, Generator::built_statement),
            (1, |it| it.fill("(:PERFORM f()|CALL p()|COMMIT|ROLLBACK:)")),
        ])
    }

    /// Mostly what migrations do guard.
    fn inner_statement(&mut self) -> String {
        self.table = self.object("rp");
        let statement = self.weighted(&[
            (5, Generator::statement),
            (2, Generator::index),
            (2, |it| it.fill("ALTER TABLE <table> (:ADD <table constraint>|DROP CONSTRAINT <constraint>:)")),
            (1, |it| it.fill("ALTER TABLE <table> ALTER <column> (:SET|DROP:) NOT NULL")),
        ]);
        statement.replace("SELECT set_config", "PERFORM set_config")
    }

    /// A statement of which one word, or all, is known only when it runs.
    fn built_statement(&mut self) -> String {
        let statement = self.inner_statement().replace('\'', "''");
        let words: Vec<&str> = statement.split(' ').collect();
        let is_name =
            |at: &usize| !words[*at].contains(|letter: char| letter.is_uppercase() || "(),'".contains(letter));
        let names: Vec<usize> = (0..words.len()).filter(is_name).collect();
        if names.is_empty() || self.chance(8) {
            return format!("n := '{statement}'; EXECUTE n");
        }
        let at = self.pick(&names);
        let (before, word, after) = (words[..at].join(" "), words[at], words[at + 1..].join(" "));
        // Only a quoted part is surely one name; any other doubts every table.
        let is_plain =
            word.starts_with(char::is_alphabetic) && word.chars().all(|it| it.is_alphanumeric() || it == '_');
        let (specifier, part) = if is_plain { ("%I", "quote_ident(n)") } else { ("%s", "n") };
        match self.chance(50) {
            true => format!("n := '{word}'; EXECUTE format('{before} {specifier} {after}', n)"),
            false => format!("n := '{word}'; EXECUTE '{before} ' || {part} || ' {after}'"),
        }
    }
}
