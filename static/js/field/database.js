// The device's database. A browser may close the connection at any time, as Safari does with a page in the background,
// so a transaction that fails is made again on a new connection.
(() => {
  "use strict";

  const STORES = ["reports", "notices", "plans"];
  const PAUSES_MS = [0, 250, 1000]; // Before each further try.
  const OPENING_MS = 5000; // Safari may never answer a request to open.

  let opening;
  const hooks = { closed() {}, created() {} };

  function open() {
    return new Promise((resolve, reject) => {
      const request = indexedDB.open("laplan", 1);
      request.onupgradeneeded = () => hooks.created({
        reports: request.result.createObjectStore("reports", { keyPath: "order", autoIncrement: true }),
        notices: request.result.createObjectStore("notices", { keyPath: "key" }),
        plans: request.result.createObjectStore("plans", { keyPath: "plan" }),
      });
      request.onsuccess = () => {
        const connection = request.result;
        connection.onclose = connection.onversionchange = () => {
          connection.close();
          hooks.closed();
        };
        resolve(connection);
      };
      request.onerror = () => reject(request.error);
      setTimeout(reject, OPENING_MS, new Error("The database did not open."));
    });
  }

  async function attempt(connection, change) {
    const transaction = connection.transaction(STORES, "readwrite", { durability: "strict" });
    const stores = Object.fromEntries(STORES.map((name) => [name, transaction.objectStore(name)]));
    const finished = new Promise((resolve, reject) => {
      transaction.oncomplete = resolve;
      transaction.onabort = () => reject(transaction.error);
    });
    try {
      await Promise.race([change?.(stores), finished]);
    } catch (error) {
      if (!transaction.error) transaction.abort(); // Half a change must not be stored.
      throw error;
    }
    const reads = STORES.map((name) => [name, stores[name].getAll()]);
    await finished;
    return Object.fromEntries(reads.map(([name, read]) => [name, read.result]));
  }

  // Make a change, and read every store back, in one transaction. The change must bear being made twice.
  async function transact(change, pauses = PAUSES_MS) {
    const used = (opening ??= open());
    try {
      return await attempt(await used, change);
    } catch (error) {
      if (opening === used) opening = undefined;
      used.then((connection) => connection.close(), () => {});
      if (!pauses.length) throw error;
      await new Promise((resolve) => setTimeout(resolve, pauses[0]));
      return transact(change, pauses.slice(1));
    }
  }

  laplan.database = { transact, hooks };
})();
