diesel::table! {
    artist (artistid) {
        artistid -> BigInt,
        name -> Nullable<Text>,
    }
}

diesel::table! {
    album (albumid) {
        albumid -> BigInt,
        title -> Text,
        artistid -> BigInt,
    }
}

diesel::table! {
    track (trackid) {
        trackid -> BigInt,
        name -> Text,
        albumid -> Nullable<BigInt>,
        mediatypeid -> BigInt,
        genreid -> Nullable<BigInt>,
        composer -> Nullable<Text>,
        milliseconds -> BigInt,
        bytes -> Nullable<BigInt>,
        unitprice -> Double,
    }
}

diesel::joinable!(track -> album (albumid));
diesel::joinable!(album -> artist (artistid));
diesel::allow_tables_to_appear_in_same_query!(artist, album, track);
