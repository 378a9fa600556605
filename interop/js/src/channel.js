/** @import { Stream } from '@libp2p/interface' */

export const BLOCK_SIZE = 64 * 1024

/** Reads and writes that wait, over a stream that speaks in events. */
export class Channel {
  #chunks
  /** @type {Uint8Array} */
  #rest = new Uint8Array()

  /** @param {Stream} stream */
  constructor(stream) {
    this.stream = stream
    this.#chunks = stream[Symbol.asyncIterator]()
  }

  /**
   * Returns up to `limit` bytes, and none at the end of the stream.
   *
   * @param {number} limit
   */
  async read(limit) {
    if (this.#rest.length === 0) {
      const next = await this.#chunks.next()
      this.#rest = next.done ? this.#rest : next.value.subarray()
    }
    const taken = this.#rest.subarray(0, limit)
    this.#rest = this.#rest.subarray(taken.length)
    return taken
  }

  /** @param {number} limit */
  async readBeforeEnd(limit) {
    const bytes = await this.read(limit)
    if (bytes.length === 0) {
      throw new Error('the stream ended early')
    }
    return bytes
  }

  /** @param {Uint8Array} bytes */
  async write(bytes) {
    this.stream.send(bytes)
    // Not onDrain(), which waits only the first time that it is called.
    while (this.stream.writeBufferLength > 0) {
      if (this.stream.writeStatus === 'closed') {
        throw new Error(`the stream is ${this.stream.status}`)
      }
      await this.#idleOrClosed()
    }
  }

  async #idleOrClosed() {
    const { promise, resolve } = Promise.withResolvers()
    this.stream.addEventListener('idle', resolve)
    this.stream.addEventListener('close', resolve)
    await promise
    this.stream.removeEventListener('idle', resolve)
    this.stream.removeEventListener('close', resolve)
  }
}
