package dev.understudy.channel;

import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertThrows;

import dev.understudy.fixtures.Rig;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;
import java.util.concurrent.locks.LockSupport;

/** A thread of a test, with its result. */
final class Party<T> {
  private final FutureTask<T> task;
  private final Thread thread;

  private Party(Callable<T> body) {
    task = new FutureTask<>(body);
    thread = new Thread(task);
    thread.setDaemon(true);
    thread.start();
  }

  static <T> Party<T> start(Callable<T> body) {
    return new Party<>(body);
  }

  /** Starts the body and returns once it is parked on a channel. */
  static <T> Party<T> parked(Callable<T> body) {
    Party<T> party = start(body);
    Rig.until(() -> party.isDone() || LockSupport.getBlocker(party.thread) instanceof Waiter);
    assertFalse(party.isDone(), "the call did not wait");
    return party;
  }

  static Callable<Boolean> sending(Sender<Integer> sender, int item) {
    return () -> {
      sender.send(item);
      return true;
    };
  }

  void interrupt() {
    thread.interrupt();
  }

  boolean isDone() {
    return task.isDone();
  }

  T result() throws InterruptedException, ExecutionException {
    return task.get();
  }

  <E extends Throwable> E failure(Class<E> type) {
    return assertInstanceOf(type, assertThrows(ExecutionException.class, task::get).getCause());
  }
}
