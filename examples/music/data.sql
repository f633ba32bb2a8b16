-- Invented bands and sales. Artist 5 has no album, album 6 no track, genre 5 no track, and track 16 no album or genre.

INSERT INTO Artist VALUES
    (1, 'The Paper Lanterns'),
    (2, 'Quartz Harbour Trio'),
    (3, 'Iron Orchard'),
    (4, 'Señal Lejana'),
    (5, 'The Unrecorded');

INSERT INTO Album VALUES
    (1, 'Low Tide Radio', 1),
    (2, 'Attic Weather', 1),
    (3, 'After the Last Ferry', 2),
    (4, 'Rust Harvest', 3),
    (5, 'Mapas de Sal', 4),
    (6, 'Coming Soon', 3);

INSERT INTO Genre VALUES (1, 'Rock'), (2, 'Jazz'), (3, 'Metal'), (4, 'Folk'), (5, 'Opera');

INSERT INTO MediaType VALUES (1, 'MP3'), (2, 'FLAC');

INSERT INTO Track VALUES
    (1, 'Static on the Shore', 1, 1, 1, 'The Paper Lanterns', 214000, 6848000, 0.99),
    (2, 'Gull Frequency', 1, 1, 1, 'The Paper Lanterns', 187000, 5984000, 0.99),
    (3, 'Driftwood Waltz', 1, 1, 4, NULL, 342000, 10944000, 0.99),
    (4, 'Dust in the Skylight', 2, 1, 1, 'The Paper Lanterns', 251000, 8032000, 0.99),
    (5, '100% Chance of Moths', 2, 1, 4, NULL, 163000, 5216000, 0.99),
    (6, 'Interlude', 2, 1, 1, NULL, 48000, 1536000, 0.49),
    (7, 'Blue Gangway', 3, 2, 2, 'Quartz Harbour Trio', 486000, 53460000, 1.99),
    (8, 'Foghorn in Seven', 3, 2, 2, 'Quartz Harbour Trio', 655000, 72050000, 1.99),
    (9, 'Interlude', 3, 2, 2, NULL, 72000, 7920000, 0.49),
    (10, 'Anvil Blossom', 4, 1, 3, 'Iron Orchard', 305000, 9760000, 0.99),
    (11, 'Windfall of Nails', 4, 1, 3, 'Iron Orchard', 412000, 13184000, 0.99),
    (12, 'The Long Pruning', 4, 2, 1, 'Iron Orchard', 918000, 100980000, 1.99),
    (13, 'Brújula Dormida', 5, 1, 4, 'Señal Lejana', 229000, 7328000, 0.99),
    (14, 'Faro de Papel', 5, 1, 4, 'Señal Lejana', 198000, 6336000, 0.99),
    (15, 'Marea Lenta', 5, 1, 2, NULL, 377000, 12064000, 0.99),
    (16, 'Soundcheck', NULL, 1, NULL, NULL, 31000, NULL, 0.49);

INSERT INTO Invoice VALUES
    (1, 1, '2023-11-04 00:00:00', NULL, 'Bergen', NULL, 'Norway', '5003', 2.97),
    (2, 2, '2023-12-19 00:00:00', NULL, 'Halifax', 'NS', 'Canada', NULL, 3.98),
    (3, 1, '2024-02-10 00:00:00', NULL, 'Bergen', NULL, 'Norway', '5003', 3.97),
    (4, 3, '2024-05-27 00:00:00', NULL, 'Valparaíso', NULL, 'Chile', NULL, 2.97),
    (5, 4, '2024-09-08 00:00:00', NULL, 'Victoria', 'BC', 'Canada', NULL, 2.98),
    (6, 5, '2025-01-15 00:00:00', NULL, NULL, NULL, NULL, NULL, 0.99);

INSERT INTO InvoiceLine VALUES
    (1, 1, 1, 0.99, 1),
    (2, 1, 2, 0.99, 1),
    (3, 1, 3, 0.99, 1),
    (4, 2, 7, 1.99, 1),
    (5, 2, 8, 1.99, 1),
    (6, 3, 10, 0.99, 2),
    (7, 3, 12, 1.99, 1),
    (8, 4, 13, 0.99, 2),
    (9, 4, 1, 0.99, 1),
    (10, 5, 7, 1.99, 1),
    (11, 5, 4, 0.99, 1),
    (12, 6, 1, 0.99, 1);
