-- Made-up tickets of two tenants, which both have a tag called Billing.
CREATE TABLE tag (id INTEGER PRIMARY KEY, tenant_id INTEGER NOT NULL, name TEXT NOT NULL);
CREATE TABLE customer (id INTEGER PRIMARY KEY, name TEXT NOT NULL);
CREATE TABLE ticket (
    id INTEGER PRIMARY KEY,
    tenant_id INTEGER NOT NULL,
    subject TEXT NOT NULL,
    owner_id INTEGER,
    cost INTEGER,
    tag_id INTEGER REFERENCES tag,
    customer_id INTEGER NOT NULL REFERENCES customer
);
CREATE INDEX ticket_by_tenant ON ticket (tenant_id);

INSERT INTO tag VALUES (1, 1, 'Billing'), (2, 1, 'Outage'), (3, 2, 'Billing'), (4, 2, 'Merger');
INSERT INTO customer VALUES (1, 'The bakery'), (2, 'The ferry'), (3, 'The bank');
INSERT INTO ticket VALUES
    (101, 1, 'The invoice came twice', 1, 40, 1, 1),
    (102, 1, 'The site is down', 2, 900, 2, 2),
    (103, 1, '=SUM(A1:A9) shows in my receipt', 2, 15, 1, 2),
    (201, 2, 'A refund is late', 3, 70, 3, 3),
    (202, 2, 'Access to the data room', 3, 5000, 4, 3);
