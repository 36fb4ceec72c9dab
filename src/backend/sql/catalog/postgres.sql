WITH RECURSIVE keys AS (
    -- A key to a partitioned table has a copy for each of its partitions, and those are left out.
    SELECT * FROM pg_constraint own WHERE contype = 'f'
        AND NOT EXISTS (SELECT 1 FROM pg_constraint parent WHERE parent.oid = own.conparentid AND parent.conrelid = own.conrelid)
), neighbours(own, other) AS (
    SELECT conrelid, confrelid FROM keys
    UNION
    SELECT confrelid, conrelid FROM keys WHERE conparentid = 0 AND has_any_column_privilege(conrelid, 'SELECT')
), wanted(id) AS (
    SELECT c.oid FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace
    WHERE c.relkind IN ('r', 'v', 'm', 'p', 'f') AND (NOT c.relispartition OR c.relname IN ({names}))
        AND (n.nspname IN ({names}) OR pg_table_is_visible(c.oid) AND n.nspname <> 'pg_catalog')
    UNION
    SELECT other FROM neighbours JOIN wanted ON own = id
), tables AS (
    SELECT id, nspname, relname, relkind, relrowsecurity, relhassubclass FROM wanted JOIN pg_class c ON c.oid = id JOIN pg_namespace n ON n.oid = relnamespace
), domains(id, made_of, is_array, modifier) AS (
    SELECT oid, typbasetype, FALSE, typtypmod FROM pg_type WHERE typtype = 'd'
    UNION ALL
    SELECT typarray, oid, TRUE, -1 FROM pg_type WHERE typtype = 'd'
), bases(id, base, modifier) AS (
    -- A domain behaves as the type that it is made of, also in an array.
    SELECT oid, oid, -1 FROM pg_type WHERE oid NOT IN (SELECT id FROM domains)
    UNION ALL
    SELECT domains.id, CASE WHEN is_array THEN typarray ELSE base END, greatest(domains.modifier, bases.modifier)
    FROM domains JOIN bases ON bases.id = made_of JOIN pg_type ON oid = base
), facts(fact) AS (
    SELECT json_build_object('fact', 'encoding', 'name', getdatabaseencoding())
    UNION ALL
    SELECT json_build_object('fact', 'enum', 'name', format_type(enumtypid, -1), 'labels', array_agg(enumlabel ORDER BY enumsortorder))
    FROM pg_enum GROUP BY enumtypid
    UNION ALL
    SELECT json_build_object('fact', 'table', 'schema', nspname, 'table', relname,
        'is_visible', CAST(pg_table_is_visible(id) AS int), 'is_ordinary', CAST(relkind = 'r' AS int))
    FROM tables
    UNION ALL
    SELECT json_build_object('fact', 'column', 'schema', nspname, 'table', relname, 'column', attname,
        'type', format_type(base, CASE WHEN base IN (CAST('numeric' AS regtype), CAST('numeric[]' AS regtype))
            THEN greatest(atttypmod, bases.modifier) ELSE -1 END),
        'is_denied', CAST(NOT has_column_privilege(attrelid, attnum, 'SELECT') AS int),
        'not_null', CAST(attnotnull AS int), 'ignores_case', CAST(coalesce(NOT collisdeterministic, FALSE) AS int),
        'generated', pg_get_expr(adbin, adrelid))
    FROM tables JOIN pg_attribute ON attrelid = tables.id JOIN bases ON bases.id = atttypid
        LEFT JOIN pg_collation c ON c.oid = attcollation LEFT JOIN pg_attrdef ON adrelid = attrelid AND adnum = attnum
    WHERE attnum > 0 AND NOT attisdropped
    UNION ALL
    SELECT json_build_object('fact', 'unique', 'schema', nspname, 'table', relname, 'name', CAST(indexrelid AS text),
        'is_primary', CAST(indisprimary AS int), 'position', place, 'column', attname)
    FROM tables JOIN pg_index ON indrelid = id CROSS JOIN unnest(indkey) WITH ORDINALITY AS part(number, place)
        LEFT JOIN pg_attribute ON attrelid = id AND attnum = number
    WHERE indisunique AND indisvalid AND indpred IS NULL AND place <= indnkeyatts
    UNION ALL
    SELECT json_build_object('fact', 'reference', 'schema', own.nspname, 'table', own.relname, 'name', conname, 'position', place,
        'column', a.attname, 'to_schema', other.nspname, 'to_table', other.relname, 'to_column', b.attname,
        'is_vouched', CAST(convalidated AND NOT (condeferrable OR other.relrowsecurity OR own.relhassubclass OR other.relhassubclass) AS int))
    FROM keys JOIN tables own ON own.id = conrelid JOIN tables other ON other.id = confrelid
        CROSS JOIN unnest(conkey, confkey) WITH ORDINALITY AS part(number, other_number, place)
        JOIN pg_attribute a ON a.attrelid = conrelid AND a.attnum = number
        JOIN pg_attribute b ON b.attrelid = confrelid AND b.attnum = other_number
)
SELECT CAST(fact AS text) AS fact FROM facts
