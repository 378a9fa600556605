// libp2p calls Promise.withResolvers, which Node.js has from version 22.
Promise.withResolvers ??= /** @template T */ () => {
  const deferred = /** @type {PromiseWithResolvers<T>} */ ({})
  deferred.promise = new Promise((resolve, reject) => Object.assign(deferred, { resolve, reject }))
  return deferred
}
