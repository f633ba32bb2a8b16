//! Reads PostgreSQL's DDL.
