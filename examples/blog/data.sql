INSERT INTO author VALUES (1, 'Editor@example.org', 'secret');

INSERT INTO post VALUES
    (1, 1, 'Welcome', 't', '2023-12-31 23:59:07.000000', '{}'),
    (2, 1, 'Frost', 'f', '2024-01-05 08:00:00.250000', '{"words": 310, "tags": ["garden", "winter"]}'),
    (3, 1, 'Seeds', 'f', '2024-01-31 18:30:00.000000', '{"words": 1200, "tags": ["garden"]}'),
    (4, 1, 'Thaw', 'f', '2024-03-02 07:15:00.000000', '{"words": null}');
