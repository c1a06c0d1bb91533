package dev.understudy.pool;

import static org.junit.jupiter.api.Assertions.assertEquals;

import dev.understudy.actor.ActorRef;
import dev.understudy.actor.ActorSpec;
import dev.understudy.actor.ActorSystem;
import dev.understudy.actor.Snapshot;
import dev.understudy.channel.Channel;
import dev.understudy.channel.ChannelClosedException;
import dev.understudy.channel.Flows;
import dev.understudy.channel.Receiver;
import dev.understudy.fixtures.Rig;
import dev.understudy.supervisor.Policy;
import dev.understudy.supervisor.Supervisor;
import dev.understudy.topic.Topic;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.Flow;
import java.util.concurrent.SubmissionPublisher;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** The Flow adapters with pools, keys, topics and supervisors. */
class FlowTargetsTest {
  private static final List<Integer> ITEMS = IntStream.range(0, 3_000).boxed().toList();

  @RegisterExtension final Rig rig = new Rig();

  private final ActorSystem system = rig.system();
  private final Queue<Integer> handled = new ConcurrentLinkedQueue<>();
  private final ActorSpec<Integer> keeper =
      ActorSpec.<Integer>handling("keeper", handled::add).withCapacity(2);

  @Test
  void aPublisherFeedsAPool() throws Exception {
    feed(Pool.create(system, keeper, 3, Routing.balanced()));
    assertEquals(ITEMS, handled.stream().sorted().toList());
  }

  @Test
  void aFeedOutlastsThePassivationsOfItsKey() throws Exception {
    feed(
        Keyed.<String, Integer>fromSpecs("keys", key -> keeper)
            .idleTimeout(Duration.ZERO)
            .build(system)
            .ref("key"));
    assertEquals(ITEMS, List.copyOf(handled));
  }

  @Test
  void aTopicGivesEverySubscriberEveryItem() {
    Topic<Integer> topic = Topic.create(system, "numbers");
    Flow.Publisher<Integer> publisher =
        Flows.publisher(system, outlet -> topic.subscribe(outlet.ref()));
    List<Receiver<Integer>> copies = List.of(collect(publisher), collect(publisher));
    ITEMS.forEach(topic::publish);
    copies.forEach(copy -> assertEquals(ITEMS, copy.stream().limit(ITEMS.size()).toList()));
  }

  @Test
  void anOutletUnderAnOlderSupervisorOutlastsTheDrainOfItsSender() {
    Supervisor outlets = Supervisor.create(system, "outlets", Policy.oneForOne());
    ActorRef<Flows.Outlet<Integer>> sender =
        system.spawn(
            ActorSpec.handling(
                "sender",
                outlet -> {
                  ITEMS.forEach(outlet.ref()::tell);
                  outlet.complete();
                }));
    Receiver<Integer> received = collect(Flows.publisher(outlets, sender::tell));
    system.close();
    assertEquals(ITEMS, received.stream().toList());
  }

  @Test
  void aRestartOfItsGroupLeavesNoGapInAnOutlet() {
    Receiver<Integer> received = holdAnOutletWhileASiblingFails(Policy.oneForAll());
    assertEquals(ITEMS.subList(0, 5), received.stream().toList());
  }

  @Test
  void anOutletWhoseSupervisorGivesUpNeverLooksComplete() {
    Receiver<Integer> received =
        holdAnOutletWhileASiblingFails(Policy.oneForOne().withMaxRestarts(0, Duration.ofDays(1)));
    List<Integer> items = new ArrayList<>();
    try {
      received.forEach(items::add);
      assertEquals(ITEMS.subList(0, 5), items);
    } catch (ChannelClosedException cutShort) {
      assertEquals(ITEMS.subList(0, items.size()), items);
    }
  }

  /** Returns the items of a completed outlet that awaited demand when its sibling failed. */
  private Receiver<Integer> holdAnOutletWhileASiblingFails(Policy policy) {
    Supervisor group = Supervisor.create(system, "group", policy);
    ActorRef<String> sibling = group.start(ActorSpec.handling("sibling", Integer::parseInt));
    CompletableFuture<Flows.Outlet<Integer>> opened = new CompletableFuture<>();
    Channel<Integer> channel = Channel.bounded(1);
    Flows.<Integer>publisher(group, opened::complete)
        .subscribe(Flows.subscriber(channel.sender(), Runnable::run));
    ITEMS.subList(0, 5).forEach(opened.join().ref()::tell);
    Rig.until(
        () ->
            system.totals().handled() == 2
                && system.snapshot().stream()
                    .anyMatch(node -> node.state() == Snapshot.State.AWAITING));
    opened.join().complete();
    sibling.tell("no number");
    Rig.until(() -> rig.events.failures().size() >= 2);
    return channel.receiver();
  }

  private void feed(ActorRef<Integer> target) throws Exception {
    Flows.Feed<Integer> feed = Flows.subscriber(system, target);
    try (SubmissionPublisher<Integer> source = new SubmissionPublisher<>()) {
      source.subscribe(feed);
      ITEMS.forEach(source::submit);
    }
    assertEquals(ITEMS.size(), feed.completion().get());
    rig.assertLedger(2L * ITEMS.size());
  }

  private static Receiver<Integer> collect(Flow.Publisher<Integer> publisher) {
    Channel<Integer> channel = Channel.unbounded();
    publisher.subscribe(Flows.subscriber(channel.sender(), Runnable::run));
    return channel.receiver();
  }
}
