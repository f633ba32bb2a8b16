INSERT INTO dept VALUES (1, 'ops', NULL), (2, NULL, 'new'), (3, 'law', 'empty');
INSERT INTO staff VALUES
    (1, 1, NULL, 'ann', 90, 'Here'), (2, 1, 1, 'bob', 50, 'Away'), (3, 1, 1, 'Cy', 50, 'Here'), (4, 2, 2, 'dee', 70, 'Here'),
    (5, 2, 4, '', 50, 'Away'), (6, 2, NULL, 'éva', 10, 'Here');
INSERT INTO shift VALUES (1, 1, 8), (1, 2, 4.5), (2, 1, 8), (2, 2, 4.5), (3, 2, 8), (4, 1, 8), (4, 3, 8);
INSERT INTO note VALUES (1, 1, 2, 3, 'ops'), (2, 4, NULL, NULL, NULL);
INSERT INTO edge VALUES (1, 2), (2, 3), (3, 1), (3, 4), (3, 4), (5, 4);
