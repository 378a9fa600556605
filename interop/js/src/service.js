// The bench service.
import { BLOCK_SIZE, Channel } from './channel.js'

/** @import { Stream } from '@libp2p/interface' */

/** @param {Stream} stream */
export async function serveStream(stream) {
  try {
    await answer(new Channel(stream))
    await stream.close()
  } catch (cause) {
    stream.abort(new Error('the request failed', { cause }))
  }
}

/** @param {Channel} channel */
async function answer(channel) {
  const request = String.fromCharCode(...(await channel.readBeforeEnd(1)))
  if (request === 'e') {
    for (let bytes; (bytes = await channel.read(BLOCK_SIZE)).length > 0;) {
      await channel.write(bytes)
    }
  } else if (request === 's') {
    for (let left = await readSize(channel); left > 0;) {
      left -= (await channel.readBeforeEnd(left)).length
    }
    await channel.write(Buffer.from('k'))
  } else if (request === 'g') {
    const zeros = new Uint8Array(BLOCK_SIZE)
    for (let left = await readSize(channel); left > 0; left -= BLOCK_SIZE) {
      await channel.write(zeros.subarray(0, left))
    }
  } else {
    throw new Error('unknown request')
  }
}

/** @param {Channel} channel */
async function readSize(channel) {
  let size = Buffer.alloc(0)
  while (size.length < 8) {
    size = Buffer.concat([size, await channel.readBeforeEnd(8 - size.length)])
  }
  return Number(size.readBigUInt64BE())
}
