// A frame is two little-endian uint32 lengths, then a JSON header and a binary body of those lengths.
const PREFIX_BYTES = 8;

export interface Frame {
  readonly header: unknown;
  readonly body: Buffer;
}

export function encodeFrame(header: object, body: Uint8Array = new Uint8Array()): Buffer {
  const text = JSON.stringify(header);
  const headerBytes = Buffer.byteLength(text);
  const frame = Buffer.allocUnsafe(PREFIX_BYTES + headerBytes + body.length);
  frame.writeUInt32LE(headerBytes, 0);
  frame.writeUInt32LE(body.length, 4);
  frame.write(text, PREFIX_BYTES);
  frame.set(body, PREFIX_BYTES + headerBytes);
  return frame;
}

/** Gathers a reply from the chunks that it arrives in. There is one reply a request, so no chunk spans two. */
export class FrameDecoder {
  private chunks: Buffer[] = [];
  private received = 0;
  private needed = PREFIX_BYTES;

  push(chunk: Buffer): Frame | undefined {
    this.chunks.push(chunk);
    this.received += chunk.length;
    if (this.received < this.needed) return undefined;
    const bytes = this.chunks.length === 1 ? chunk : Buffer.concat(this.chunks);
    const bodyStart = PREFIX_BYTES + bytes.readUInt32LE(0);
    this.needed = bodyStart + bytes.readUInt32LE(4);
    if (this.received < this.needed) return undefined;
    this.chunks = [];
    this.received = 0;
    this.needed = PREFIX_BYTES;
    return { header: JSON.parse(bytes.toString("utf8", PREFIX_BYTES, bodyStart)), body: bytes.subarray(bodyStart) };
  }
}
