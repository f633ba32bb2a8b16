-- A music store. The names and types are those of the Chinook sample database, so a query runs on either.

CREATE TABLE Artist (
    ArtistId INTEGER NOT NULL PRIMARY KEY,
    Name NVARCHAR(120)
);

CREATE TABLE Album (
    AlbumId INTEGER NOT NULL PRIMARY KEY,
    Title NVARCHAR(160) NOT NULL,
    ArtistId INTEGER NOT NULL REFERENCES Artist
);
CREATE INDEX AlbumByArtist ON Album (ArtistId);

CREATE TABLE Genre (
    GenreId INTEGER NOT NULL PRIMARY KEY,
    Name NVARCHAR(120)
);

CREATE TABLE MediaType (
    MediaTypeId INTEGER NOT NULL PRIMARY KEY,
    Name NVARCHAR(120)
);

CREATE TABLE Track (
    TrackId INTEGER NOT NULL PRIMARY KEY,
    Name NVARCHAR(200) NOT NULL,
    AlbumId INTEGER REFERENCES Album,
    MediaTypeId INTEGER NOT NULL REFERENCES MediaType,
    GenreId INTEGER REFERENCES Genre,
    Composer NVARCHAR(220),
    Milliseconds INTEGER NOT NULL,
    Bytes INTEGER,
    UnitPrice NUMERIC(10,2) NOT NULL
);
CREATE INDEX TrackByAlbum ON Track (AlbumId);
CREATE INDEX TrackByGenre ON Track (GenreId);
CREATE INDEX TrackByMediaType ON Track (MediaTypeId);

CREATE TABLE Invoice (
    InvoiceId INTEGER NOT NULL PRIMARY KEY,
    CustomerId INTEGER NOT NULL,
    InvoiceDate DATETIME NOT NULL,
    BillingAddress NVARCHAR(70),
    BillingCity NVARCHAR(40),
    BillingState NVARCHAR(40),
    BillingCountry NVARCHAR(40),
    BillingPostalCode NVARCHAR(10),
    Total NUMERIC(10,2) NOT NULL
);
CREATE INDEX InvoiceByCustomer ON Invoice (CustomerId);

CREATE TABLE InvoiceLine (
    InvoiceLineId INTEGER NOT NULL PRIMARY KEY,
    InvoiceId INTEGER NOT NULL REFERENCES Invoice,
    TrackId INTEGER NOT NULL REFERENCES Track,
    UnitPrice NUMERIC(10,2) NOT NULL,
    Quantity INTEGER NOT NULL
);
CREATE INDEX InvoiceLineByInvoice ON InvoiceLine (InvoiceId);
CREATE INDEX InvoiceLineByTrack ON InvoiceLine (TrackId);
