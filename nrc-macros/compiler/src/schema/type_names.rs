//! The names of the engines' own types, spelt as in `Column::type_names`.

/// SQLite takes any name. These are the ones of its manual, and those that common tools write.
const SQLITE: &str = "int,integer,tinyint,smallint,mediumint,bigint,unsigned big int,int2,int8,integer unsigned,\
    smallint unsigned,bigint unsigned,character,char,varchar,varying character,nchar,native character,nvarchar,text,\
    clob,blob,real,double,double precision,float,numeric,num,decimal,boolean,bool,date,datetime,timestamp,time,any";

const POSTGRES: &str = "int2,smallint,int4,integer,int,int8,bigint,smallserial,serial2,serial,serial4,bigserial,\
    serial8,float4,real,float8,double precision,float,numeric,decimal,dec,money,bool,boolean,text,name,bytea,varchar,\
    character varying,char varying,national character varying,national char varying,nchar varying,bpchar,character,\
    char,national character,national char,nchar,date,time,time without time zone,timetz,time with time zone,timestamp,\
    timestamp without time zone,timestamptz,timestamp with time zone,interval,uuid,json,jsonb,jsonpath,xml,bit,varbit,\
    bit varying,inet,cidr,macaddr,macaddr8,tsvector,tsquery,box,circle,line,lseg,path,point,polygon,int4range,\
    int8range,numrange,tsrange,tstzrange,daterange,int4multirange,int8multirange,nummultirange,tsmultirange,\
    tstzmultirange,datemultirange,oid,regclass,regcollation,regconfig,regdictionary,regnamespace,regoper,regoperator,\
    regproc,regprocedure,regrole,regtype,tid,xid,xid8,cid,pg_lsn,pg_snapshot,txid_snapshot";

/// Whether either engine has a type of this name, or an array of one.
pub(crate) fn is_well_known_type(name: &str) -> bool {
    SQLITE.split(',').any(|known| known == name) || is_postgres_type(name.trim_end_matches("[]"))
}

pub(super) fn is_postgres_type(name: &str) -> bool {
    POSTGRES.split(',').any(|known| known == name)
}

#[cfg(test)]
mod tests {
    use super::is_well_known_type;

    #[test]
    fn only_built_in_names_are_well_known() {
        let known = ["datetime", "unsigned big int", "timestamp with time zone", "int4", "uuid[]", "serial8"];
        assert!(known.into_iter().all(is_well_known_type));
        assert!(!["", "DATETIME", "datetme", "big", "mood", "[]"].into_iter().any(is_well_known_type));
    }
}
