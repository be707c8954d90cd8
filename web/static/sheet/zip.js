// Packs files into an uncompressed zip. It holds no dates, so the same files always give the same bytes.

const CRC_TABLE = Uint32Array.from({ length: 256 }, (_, byte) => {
  let crc = byte;
  for (let bit = 0; bit < 8; bit++) crc = crc & 1 ? 0xedb88320 ^ (crc >>> 1) : crc >>> 1;
  return crc;
});
const VERSION = 20;
const UTF8_NAMES = 0x800;
const FIRST_OF_JANUARY_1980 = 0x21;

function crc32(bytes) {
  let crc = 0xffffffff;
  for (const byte of bytes) crc = CRC_TABLE[(crc ^ byte) & 0xff] ^ (crc >>> 8);
  return ~crc >>> 0;
}

const two = (number) => [number & 0xff, (number >>> 8) & 0xff];
const four = (number) => [...two(number), ...two(number >>> 16)];

/** The bytes that one file adds to a zip, beyond its own. */
export function overheadOf(path) {
  return 100 + 2 * new TextEncoder().encode(path).length;
}

/** `members` are {path, file}. */
export async function zip(members, name) {
  const body = [];
  const directory = [];
  let offset = 0;
  for (const { path, file } of members) {
    const bytes = new Uint8Array(await file.arrayBuffer());
    const pathBytes = new TextEncoder().encode(path);
    const description = [
      ...two(VERSION), ...two(UTF8_NAMES), ...two(0), ...two(0), ...two(FIRST_OF_JANUARY_1980),
      ...four(crc32(bytes)), ...four(bytes.length), ...four(bytes.length), ...two(pathBytes.length), ...two(0),
    ];
    const header = Uint8Array.from([...four(0x04034b50), ...description, ...pathBytes]);
    const noCommentOrAttributes = Array(10).fill(0);
    body.push(header, bytes);
    directory.push(...four(0x02014b50), ...two(VERSION), ...description, ...noCommentOrAttributes, ...four(offset), ...pathBytes);
    offset += header.length + bytes.length;
  }
  const count = two(members.length);
  const end = [...four(0x06054b50), ...four(0), ...count, ...count, ...four(directory.length), ...four(offset), ...two(0)];
  return new File([...body, Uint8Array.from(directory), Uint8Array.from(end)], name, { type: "application/zip" });
}
