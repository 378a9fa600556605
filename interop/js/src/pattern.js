import { BLOCK_SIZE } from './channel.js'

/** @import { Channel } from './channel.js' */

/** The endless test data of one label, and a position in it. */
export class Pattern {
  #position

  /** @param {number} label */
  constructor(label) {
    this.#position = label * 1_000_003
  }

  #next() {
    return Math.imul(++this.#position, 2_654_435_761) >>> 24
  }

  /**
   * @param {Channel} channel
   * @param {number} size
   */
  async write(channel, size) {
    for (let left = size; left > 0; left -= BLOCK_SIZE) {
      await channel.write(new Uint8Array(Math.min(left, BLOCK_SIZE)).map(() => this.#next()))
    }
    return size
  }

  /**
   * Reads and compares until it has seen `limit` bytes or the stream ends, and returns the count.
   *
   * @param {Channel} channel
   * @param {number} limit
   */
  async check(channel, limit) {
    let count = 0
    for (let bytes; count < limit && (bytes = await channel.read(limit - count)).length > 0; count += bytes.length) {
      const index = bytes.findIndex((byte) => byte !== this.#next())
      if (index >= 0) {
        throw new Error(`byte ${count + index} differs`)
      }
    }
    return count
  }
}
