package dev.understudy.channel;

import static org.junit.jupiter.api.Assertions.assertTrue;
import static org.junit.jupiter.api.DynamicTest.dynamicTest;

import com.google.common.util.concurrent.MoreExecutors;
import dev.understudy.actor.ActorRef;
import dev.understudy.actor.ActorSpec;
import dev.understudy.actor.ActorSystem;
import dev.understudy.fixtures.Recorder;
import dev.understudy.fixtures.Rig;
import java.io.IOException;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.time.Duration;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Flow;
import java.util.function.Function;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.TestFactory;
import org.reactivestreams.Publisher;
import org.reactivestreams.tck.TestEnvironment;
import org.reactivestreams.tck.flow.FlowPublisherVerification;
import org.reactivestreams.tck.flow.FlowSubscriberBlackboxVerification;

/**
 * Runs the Reactive Streams TCK, whose cases are written for TestNG, under JUnit. A case that the
 * TCK skips fails here.
 */
class FlowsTckTest {
  /** How long the TCK watches for a signal that must not come. */
  private static final long QUIET_MILLIS = 20;

  private static final long POLL_MILLIS = 5;

  @TestFactory
  Stream<DynamicTest> aChannelAsAPublisher() {
    return cases(FromChannel.class, FromChannel::new, 28);
  }

  @TestFactory
  Stream<DynamicTest> anOutletAsAPublisher() {
    return cases(FromActor.class, FromActor::new, 28);
  }

  @TestFactory
  Stream<DynamicTest> aChannelAsASubscriber() {
    return cases(ToChannel.class, ToChannel::new, 11);
  }

  @TestFactory
  Stream<DynamicTest> anActorAsASubscriber() {
    return cases(ToActor.class, ToActor::new, 11);
  }

  private static <V> Stream<DynamicTest> cases(Class<V> type, Function<Bench, V> make, int count) {
    List<Method> methods =
        Arrays.stream(type.getMethods())
            .filter(method -> method.getName().matches("(required|stochastic|optional)_.*"))
            // A channel's subscribers share its items, where these cases want a copy for each.
            .filter(method -> type != FromChannel.class || !method.getName().contains("111_multi"))
            .sorted(Comparator.comparing(Method::getName))
            .toList();
    assertTrue(methods.size() >= count, () -> "only " + methods.size() + " cases");
    return methods.stream().map(method -> dynamicTest(method.getName(), () -> run(method, make)));
  }

  private static void run(Method method, Function<Bench, ?> make) throws Throwable {
    Bench bench = new Bench(method.getName().contains("spec313"));
    try {
      method.invoke(make.apply(bench));
    } catch (InvocationTargetException e) {
      throw e.getCause();
    } finally {
      bench.end();
    }
  }

  private static final class Bench {
    final TestEnvironment environment;
    final ActorSystem system = ActorSystem.builder().listener(new Recorder()).build();
    final ExecutorService executor = Executors.newCachedThreadPool();

    /**
     * One case would sleep after its cancel, and then look whether the subscriber is garbage. There
     * the cancel waits for the threads instead.
     */
    Bench(boolean endsAtCancel) {
      environment =
          new TestEnvironment(Rig.PATIENCE.toMillis(), QUIET_MILLIS, POLL_MILLIS) {
            @Override
            public <T> ManualSubscriber<T> newManualSubscriber(Publisher<T> publisher, long millis)
                throws InterruptedException {
              ManualSubscriber<T> subscriber =
                  new Patient<>(this, endsAtCancel ? Bench.this::end : () -> {});
              subscribe(publisher, subscriber, millis);
              return subscriber;
            }
          };
    }

    /** Returns once no thread can still be in a call of a subscriber. */
    void end() {
      system.shutdown(Duration.ZERO);
      system.close();
      assertTrue(MoreExecutors.shutdownAndAwaitTermination(executor, Rig.PATIENCE));
    }
  }

  /** Waits for an expected error. The TCK's own subscriber looks once, after one poll period. */
  private static final class Patient<T>
      extends TestEnvironment.ManualSubscriberWithSubscriptionSupport<T> {
    private final Runnable afterCancel;
    private volatile boolean failed;

    Patient(TestEnvironment environment, Runnable afterCancel) {
      super(environment);
      this.afterCancel = afterCancel;
    }

    @Override
    public void cancel() {
      super.cancel();
      afterCancel.run();
    }

    @Override
    public void onError(Throwable cause) {
      super.onError(cause);
      failed = true;
    }

    @Override
    public <E extends Throwable> E expectError(Class<E> type, long total, long poll, String text)
        throws Exception {
      Rig.until(() -> failed);
      return super.expectError(type, total, poll, text);
    }
  }

  private abstract static class From extends FlowPublisherVerification<Long> {
    final Bench bench;

    From(Bench bench) {
      super(bench.environment, 0);
      this.bench = bench;
    }
  }

  public static final class FromChannel extends From {
    private int sources;

    FromChannel(Bench bench) {
      super(bench);
    }

    @Override
    public Flow.Publisher<Long> createFlowPublisher(long items) {
      return Flows.publisher(
          Channel.from(
              bench.system, "numbers-" + sources++, LongStream.range(0, items).iterator(), 4),
          bench.executor);
    }

    @Override
    public Flow.Publisher<Long> createFailedFlowPublisher() {
      Channel<Long> channel = Channel.bounded(1);
      channel.sender().fail(new IOException("broken"));
      return Flows.publisher(channel.receiver(), bench.executor);
    }
  }

  public static final class FromActor extends From {
    FromActor(Bench bench) {
      super(bench);
    }

    @Override
    public Flow.Publisher<Long> createFlowPublisher(long items) {
      return Flows.publisher(
          bench.system, outlet -> bench.system.spawn(counter(outlet, items)).tell(0L));
    }

    private static ActorSpec<Long> counter(Flows.Outlet<Long> outlet, long items) {
      return ActorSpec.of(
          () ->
              (next, context) -> {
                if (next == items) {
                  outlet.complete();
                } else if (outlet.ref().tell(next)) {
                  context.self().tell(next + 1);
                }
              });
    }

    @Override
    public Flow.Publisher<Long> createFailedFlowPublisher() {
      return Flows.publisher(bench.system, outlet -> outlet.fail(new IOException("broken")));
    }
  }

  private abstract static class To extends FlowSubscriberBlackboxVerification<Integer> {
    final Bench bench;

    To(Bench bench) {
      super(bench.environment);
      this.bench = bench;
    }

    @Override
    public ExecutorService publisherExecutorService() {
      return bench.executor;
    }

    @Override
    public Integer createElement(int element) {
      return element;
    }
  }

  public static final class ToChannel extends To {
    ToChannel(Bench bench) {
      super(bench);
    }

    @Override
    public Flow.Subscriber<Integer> createFlowSubscriber() {
      return Flows.subscriber(Channel.<Integer>bounded(4).sender(), bench.executor);
    }
  }

  public static final class ToActor extends To {
    ToActor(Bench bench) {
      super(bench);
    }

    @Override
    public Flow.Subscriber<Integer> createFlowSubscriber() {
      ActorRef<Integer> target = bench.system.spawn(ActorSpec.of(() -> (item, context) -> {}));
      return Flows.subscriber(bench.system, target);
    }
  }
}
