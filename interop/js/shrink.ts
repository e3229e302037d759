// Makes Go's WebAssembly compress better.

const PREAMBLE = 8; // the magic and the version
const DATA_SECTION = 11;
const [I32_CONST, END] = [0x41, 0x0b];

/** Returns a LEB128 number that reads the same as signed or unsigned. */
function leb128(n: number): number[] {
  return n < 0x40 ? [n] : [0x80 | (n & 0x7f), ...leb128(n >>> 7)];
}

class Cursor {
  at = 0;
  constructor(readonly bytes: Buffer) {}

  /** Reads a LEB128 number that is not negative. */
  number(): number {
    const byte = this.bytes.readUint8(this.at++);
    return byte < 0x80 ? byte : (byte & 0x7f) + 0x80 * this.number();
  }

  /** Reads a length, and then that many bytes. */
  vector(): Buffer {
    const length = this.number();
    return this.bytes.subarray(this.at, (this.at += length));
  }

  expect(byte: number): void {
    if (this.bytes.readUint8(this.at++) !== byte) {
      throw new Error("the data section is not as Go's linker used to write it");
    }
  }
}

/**
 * Joins a module's data segments into one. The linker cuts the data at each run of zeros, into
 * about 100,000 pieces. Zeros compress to almost nothing, and the pieces' addresses do not.
 */
export function joinSegments(module: Buffer): Buffer {
  const sections = new Cursor(module);
  for (sections.at = PREAMBLE; ; ) {
    const start = sections.at;
    const [id, content] = [sections.number(), sections.vector()];
    if (id === DATA_SECTION) {
      const data = joined(new Cursor(content));
      return Buffer.concat([module.subarray(0, start), Buffer.from([id, ...leb128(data.length)]), data, module.subarray(sections.at)]);
    }
  }
}

function joined(section: Cursor): Buffer {
  const segments = Array.from({ length: section.number() }, () => {
    section.expect(0); // the one memory
    section.expect(I32_CONST);
    const address = section.number();
    section.expect(END);
    return { address, content: section.vector() };
  });
  const image = Buffer.alloc(segments.reduce((end, { address, content }) => Math.max(end, address + content.length), 0));
  for (const { address, content } of segments) {
    content.copy(image, address);
  }
  return Buffer.concat([Buffer.from([1, 0, I32_CONST, 0, END, ...leb128(image.length)]), image]);
}
