package dev.understudy.actor;

import ch.qos.logback.classic.Logger;
import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.core.AppenderBase;
import com.google.common.util.concurrent.Uninterruptibles;
import dev.understudy.blocking.Blocking;
import dev.understudy.event.Failure;
import dev.understudy.event.Listener;
import dev.understudy.fixtures.Rig;
import dev.understudy.runtime.cell.ActorCell;
import dev.understudy.runtime.tree.Nodes;
import java.lang.ref.WeakReference;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Consumer;
import org.slf4j.LoggerFactory;
import org.slf4j.MDC;

/** What the tests of a whole JVM run in one. The first argument names the program. */
final class Programs {
  private Programs() {}

  public static void main(String[] arguments) throws Exception {
    switch (arguments[0]) {
      case "stuck" -> stuck();
      case "exit" -> exitInAHandler();
      case "hook" -> drainOnExit();
      case "unhook" -> unhook();
      case "open" -> outliveMain(false);
      case "daemon" -> outliveMain(true);
      case "asks" -> largeReplies();
      case "pause" -> pause();
      case "slow-close" -> slowClose();
      case "bad-log" -> badLog();
      case "slow-log" -> slowLog();
      case "listener-exit" -> exitInAListener();
      case "full-heap" -> fullHeap();
      case "chained" -> closeInChainedCode();
      default -> throw new IllegalArgumentException(arguments[0]);
    }
  }

  private static void run(ActorSystem system, String name, Puppet.Step step) {
    system.spawn(ActorSpec.<Object>of(name, () -> (m, context) -> step.run(context))).tell("go");
  }

  private static void stuck() {
    ActorSystem system = ActorSystem.create();
    Hold hold = new Hold();
    run(
        system,
        "stubborn",
        context -> {
          context.after(Stage.HOUR, "tick");
          hold.ignoringInterrupts();
        });
    hold.awaitEntered();
    System.out.println(system.shutdown(Duration.ofMillis(200)));
  }

  private static void exitInAHandler() {
    run(ActorSystem.builder().shutdownHook(Stage.HOUR).build(), "exit", context -> System.exit(3));
  }

  private static void drainOnExit() {
    ActorSystem system = ActorSystem.builder().daemon(true).shutdownHook(Stage.HOUR).build();
    run(
        system,
        "slow",
        context -> {
          Rig.until(((ActorCell<?>) context.self())::isClosed);
          System.out.println("drained");
        });
  }

  private static void unhook() {
    WeakReference<ActorSystem> system = closedSystemWithAHook();
    Rig.until(
        () -> {
          System.gc();
          return system.refersTo(null);
        });
    System.out.println("collected");
  }

  private static WeakReference<ActorSystem> closedSystemWithAHook() {
    try (ActorSystem system = ActorSystem.builder().shutdownHook(Stage.HOUR).build()) {
      run(system, "actor", context -> {});
      return new WeakReference<>(system);
    }
  }

  private static void outliveMain(boolean daemon) {
    ActorSystem system = ActorSystem.builder().daemon(daemon).build();
    Thread main = Thread.currentThread();
    run(
        system,
        "late",
        context -> {
          main.join();
          if (System.in.read() == -1) {
            System.out.println("still here");
          }
          system.close();
        });
  }

  private static void largeReplies() {
    try (ActorSystem system = ActorSystem.create()) {
      ActorRef<Reply<byte[]>> source =
          system.spawn(ActorSpec.of(() -> (reply, context) -> reply.complete(new byte[100_000])));
      long bytes = 0;
      for (int i = 0; i < 10_000; i++) {
        bytes += source.<byte[]>ask(reply -> reply, Stage.HOUR).join().length;
      }
      Rig.until(() -> Nodes.behind(system).services().timers().size() == 0);
      System.out.println(bytes + " bytes");
    }
  }

  /** Keeps one call running from before a pause of the JVM until just after it. */
  private static void pause() {
    ActorSystem system =
        ActorSystem.builder().stallThreshold(Lane.shared(), Duration.ofSeconds(2)).build();
    run(
        system,
        "paused",
        context -> {
          System.out.println("ready");
          int unused = System.in.read();
          CountDownLatch sampled = new CountDownLatch(1);
          Nodes.behind(system).services().timers().schedule(120_000_000, sampled::countDown);
          sampled.await();
        });
    system.close();
    System.out.println(system.totals());
  }

  private static void slowClose() {
    try (ActorSystem system = ActorSystem.create()) {
      run(system, "straggler", context -> Blocking.call(System.in::read));
    }
  }

  private static void onEachLine(Consumer<ILoggingEvent> action) {
    AppenderBase<ILoggingEvent> appender =
        new AppenderBase<>() {
          @Override
          protected void append(ILoggingEvent event) {
            action.accept(event);
          }
        };
    appender.start();
    ((Logger) LoggerFactory.getLogger(ActorSystem.class)).addAppender(appender);
  }

  private static void printTimeout(ActorSystem system) {
    ActorRef<Object> silent = system.spawn(ActorSpec.of(() -> (message, context) -> {}));
    System.out.println(
        silent.ask(reply -> reply, Duration.ofMillis(10)).handle((value, cause) -> cause).join());
  }

  /** The log throws at its first line, and hangs at its second. */
  private static void badLog() {
    AtomicBoolean thrown = new AtomicBoolean();
    onEachLine(
        line -> {
          if (!thrown.getAndSet(true)) {
            throw new AssertionError();
          }
          new Hold().ignoringInterrupts();
        });
    ActorSystem system = ActorSystem.create();
    for (int i = 0; i < 20; i++) {
      run(system, "failing" + i, context -> Integer.parseInt("x"));
    }
    printTimeout(system);
    system.close();
    System.out.println(system.totals());
  }

  /** The log is held until the JVM exits. */
  private static void slowLog() {
    Hold hold = new Hold();
    Runtime.getRuntime().addShutdownHook(new Thread(hold::release));
    onEachLine(
        line -> {
          hold.ignoringInterrupts();
          System.out.print(line.getMDCPropertyMap().get("number"));
        });
    ActorRef<Object> closed =
        ActorSystem.builder().daemon(true).build().spawn(ActorSpec.of(() -> (m, context) -> {}));
    closed.stop();
    for (int i = 0; i < 3; i++) {
      MDC.put("number", "<" + i + ">");
      closed.tell(i);
    }
  }

  private static void exitInAListener() {
    Listener exiting =
        new Listener() {
          @Override
          public void onFailure(Failure failure) {
            System.exit(4);
          }
        };
    ActorSystem system = ActorSystem.builder().listener(exiting).shutdownHook(Stage.HOUR).build();
    run(system, "failing", context -> Integer.parseInt("x"));
  }

  @SuppressWarnings("UnnecessaryAsync") // a plain local could be collected before its last use
  private static void fullHeap() {
    ActorSystem system = ActorSystem.create();
    Hold hold = new Hold();
    run(system, "watched", context -> hold.keepingTheThread());
    hold.awaitEntered();
    AtomicReference<Object[]> ballast = new AtomicReference<>();
    LockSupport.parkNanos(1);
    for (int size = 1 << 20, rounds = 0; rounds < 3; ) {
      try {
        Object[] more = new Object[size];
        more[0] = ballast.get();
        ballast.set(more);
      } catch (OutOfMemoryError full) {
        if (size > 1) {
          size /= 32;
        } else {
          rounds++;
          LockSupport.parkNanos(60_000_000); // so that a sample meets the full heap
        }
      }
    }
    ballast.set(null);
    printTimeout(system);
    hold.release();
    system.close();
  }

  private static void closeInChainedCode() {
    ActorSystem system = ActorSystem.create();
    ActorRef<Reply<String>> actor =
        system.spawn(ActorSpec.of(() -> (reply, context) -> reply.complete("")));
    Thread main = Thread.currentThread();
    CompletableFuture<Void> unused =
        actor
            .<String>ask(reply -> reply, Stage.HOUR)
            .thenRunAsync(
                () -> {
                  system.close();
                  Uninterruptibles.joinUninterruptibly(main);
                  Rig.until(() -> system.snapshot().state() == Snapshot.State.ENDED);
                  Uninterruptibles.sleepUninterruptibly(Duration.ofMillis(300)); // slow work
                  System.out.println("saved");
                });
  }
}
