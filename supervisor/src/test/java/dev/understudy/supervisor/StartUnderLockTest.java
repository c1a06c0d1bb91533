package dev.understudy.supervisor;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import com.google.common.base.Throwables;
import dev.understudy.actor.ActorSpec;
import dev.understudy.actor.Lane;
import dev.understudy.fixtures.Rig;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** {@code start} is called under a lock that the child's factory needs, as a container's can be. */
class StartUnderLockTest {
  @RegisterExtension final Rig rig = new Rig();
  private final Lock lock = new ReentrantLock();

  private static ActorSpec<String> starting(String name, Startable step) {
    return ActorSpec.of(
        name,
        () -> {
          step.run();
          return (message, context) -> {};
        });
  }

  private interface Startable {
    void run() throws Exception;
  }

  private Supervisor app(String name) {
    return Supervisor.create(rig.system(), name, Policy.oneForOne());
  }

  @SuppressWarnings("LockNotBeforeTry") // nothing comes between
  private void passLock() {
    lock.lock();
    lock.unlock();
  }

  private static void assertLockedOut(Supervisor app, ActorSpec<String> spec, String blocked) {
    String why =
        Throwables.getRootCause(assertThrows(StartException.class, () -> app.start(spec)))
            .getMessage();
    assertTrue(why.contains(blocked + " is blocked at " + StartUnderLockTest.class.getName()), why);
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void throwsAndTheChildEndsOnceTheLockIsFree(boolean onBlockingLane) {
    Supervisor app = app("app");
    Lane lane = onBlockingLane ? Lane.blocking() : Lane.shared();
    lock.lock();
    try {
      assertLockedOut(app, starting("a", this::passLock).withLane(lane), "/app/a");
    } finally {
      lock.unlock();
    }
    Rig.until(() -> app.children().isEmpty());
  }

  @Test
  void monitorIsFoundThroughAnotherStart() {
    Supervisor app = app("app");
    Supervisor other = app("other");
    Object monitor = new Object();
    Startable enter =
        () -> {
          synchronized (monitor) {
            monitor.notifyAll();
          }
        };
    synchronized (monitor) {
      assertLockedOut(app, starting("a", () -> other.start(starting("b", enter))), "/other/b");
    }
  }

  @Test
  void waitThatEndsByItselfIsNoDeadlock() {
    Supervisor app = app("app");
    lock.lock();
    try {
      assertEquals(
          List.of(app.start(starting("a", () -> assertTrue(!lock.tryLock(1, TimeUnit.SECONDS))))),
          app.children());
    } finally {
      lock.unlock();
    }
  }
}
