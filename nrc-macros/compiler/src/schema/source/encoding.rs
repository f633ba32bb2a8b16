//! Bytes to text, in whatever encoding an editor or a shell saved them.

/// Stands for each byte that is not UTF-8. Comments and data may hold it; a name may not, as its meaning is unknown.
pub(in crate::schema) const UNDECODED: char = char::REPLACEMENT_CHARACTER;

pub(super) fn decode(bytes: &[u8]) -> Result<String, &'static str> {
    fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> String {
        String::from_utf16_lossy(&bytes.as_chunks().0.iter().copied().map(unit).collect::<Vec<_>>())
    }
    fn utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> String {
        bytes.as_chunks().0.iter().map(|chunk| char::from_u32(unit(*chunk)).unwrap_or(UNDECODED)).collect()
    }
    let text = match bytes {
        [0xff, 0xfe, 0, 0, ..] => utf32(bytes, u32::from_le_bytes),
        [0, 0, 0xfe, 0xff, ..] => utf32(bytes, u32::from_be_bytes),
        [0xff, 0xfe, ..] | [1..=255, 0, ..] => utf16(bytes, u16::from_le_bytes),
        [0xfe, 0xff, ..] | [0, 1..=255, ..] => utf16(bytes, u16::from_be_bytes),
        _ => utf8(bytes),
    };
    let text = text.trim_end_matches(['\0', '\x1a']);
    if text.contains('\0') {
        return Err("this is neither SQL text nor an unencrypted SQLite database");
    }
    // Joined files have a byte-order mark at the start of each part.
    Ok(text.replace('\u{feff}', "").replace("\r\n", "\n").replace('\r', "\n"))
}

fn utf8(bytes: &[u8]) -> String {
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        match chunk.invalid() {
            [] => {}
            // The no-break space of Latin-1 and of Windows' code pages.
            [0xa0] => text.push('\u{a0}'),
            _ => text.push(UNDECODED),
        }
    }
    text
}
