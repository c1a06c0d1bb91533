package dev.understudy.durable;

final class MemoryContractTest extends Contract {
  @Override
  Store newStore() {
    return Store.inMemory();
  }
}
