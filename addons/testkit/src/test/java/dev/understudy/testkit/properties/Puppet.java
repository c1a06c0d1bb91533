package dev.understudy.testkit.properties;

import dev.understudy.actor.Actor;
import dev.understudy.actor.Cancellable;
import dev.understudy.actor.Context;
import dev.understudy.actor.Exit;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** One instance of a generated actor. It acts at random, and checks how it is called. */
final class Puppet implements Actor<Letter> {
  private final Chaos chaos;
  private final Dice dice;
  private final Ledger ledger;
  private final Target self;
  private final Map<Object, Integer> lastFrom;
  private final List<Cancellable> timers = new ArrayList<>();
  private boolean started;
  int stops;

  Puppet(Chaos chaos, Target self) {
    this.chaos = chaos;
    this.dice = chaos.dice;
    this.ledger = chaos.ledger;
    this.self = self;
    // A pool keeps a sender's order only within each worker.
    this.lastFrom = self.workers == 1 ? self.lastFrom : new HashMap<>();
    failStartAtTimes("the factory");
    ledger.require(
        ++self.instances <= self.workers, "an instance follows the last one's onStop", self);
    chaos.puppets.add(this);
  }

  private void failStartAtTimes(String where) {
    if (self.failingStarts > 0 && dice.oneIn(2)) {
      self.failingStarts--;
      ledger.note(self + " throws in " + where);
      throw chaos.fault();
    }
  }

  @Override
  public void onStart(Context<Letter> context) {
    ledger.note(context.self().path() + " starts");
    ledger.require(!started, "onStart runs once", self);
    if (dice.oneIn(chaos.crowded ? 4 : 8) && chaos.spend()) {
      chaos.grow(context, 1, this);
    }
    if (dice.oneIn(4)) {
      act(context);
    }
    failStartAtTimes("onStart");
    started = true;
  }

  @Override
  public void receive(Letter letter, Context<Letter> context) {
    ledger.note(context.self().path() + " gets " + letter);
    ledger.require(started && stops == 0, "messages come between onStart and onStop", self);
    ledger.require(letter.to == self, "a letter reaches its addressee", letter);
    if (letter.arrangedBy != null) {
      ledger.require(
          letter.arrangedBy == this || (ledger.isDelayed(letter) && letter.attempts > 0),
          "timers and watches end with their instance",
          letter);
      ledger.require(letter.fate == null, "a settled letter is not delivered", letter);
      letter.attempts++;
      ledger.require(letter.deliveries-- > 0, "a notice or a single tick comes once", letter);
    } else {
      ledger.reading(letter, lastFrom);
    }
    if (letter.about != null) {
      ledger.noticed(letter);
    }
    for (int deeds = dice.below(3); deeds > 0; deeds--) {
      act(context);
    }
    if (dice.oneIn(chaos.calm) && chaos.spend()) {
      letter.deliveries++;
      ledger.note(self + " throws");
      throw chaos.fault();
    }
    if (letter.reply != null && !dice.oneIn(4)) {
      letter.reply.complete(letter.id);
    }
    if (letter.arrangedBy == null || ledger.isDelayed(letter)) {
      ledger.settle(letter, "handled");
    }
  }

  private boolean cancel(Cancellable timer, Letter delayed) {
    boolean cancelled = timer.cancel();
    if (cancelled) {
      ledger.settle(delayed, "cancelled");
    }
    return cancelled;
  }

  private void act(Context<Letter> context) {
    if (!chaos.spend()) {
      timers.forEach(Cancellable::cancel);
      return;
    }
    Target other = dice.pick(chaos.targets);
    switch (dice.below(16)) {
      case 0 -> {
        Letter delayed = ledger.delayed(arrange(1));
        Cancellable timer = context.after(dice.millis(20), delayed);
        timers.add(() -> cancel(timer, delayed));
      }
      case 1 ->
          timers.add(context.every(dice.millis(20).plusMillis(1), arrange(Integer.MAX_VALUE)));
      case 2 -> {
        Letter notice = arrange(1);
        notice.about = other;
        ledger.note(self + " watches " + other + " for " + notice);
        context.watch(other.ref, exit -> notice);
      }
      case 3, 4 -> {
        Letter result = ledger.sent(ledger.write(null, self));
        result.piped = true;
        context.pipe(
            chaos.ask(sender(), other).handle((value, failure) -> result),
            (value, failure) -> value);
      }
      case 5 -> chaos.sim.spend(dice.millis(5));
      case 6 -> chaos.disturb();
      default -> {
        for (int burst = chaos.crowded ? dice.from(1, 3) : 1; burst > 0; burst--) {
          chaos.send(sender(), other);
        }
      }
    }
  }

  private Object sender() {
    return self.workers == 1 ? self : this;
  }

  private Letter arrange(int deliveries) {
    Letter letter = ledger.write(null, self);
    letter.arrangedBy = this;
    letter.deliveries = deliveries;
    return letter;
  }

  @Override
  public void onStop(Context<Letter> context, Exit exit) {
    ledger.note(context.self().path() + " stops: " + exit.reason());
    stops++;
    self.instances--;
    for (Target child : chaos.targets) {
      ledger.require(
          child.owner != this || child.end.isDone(), "children end before onStop", child);
    }
    if (dice.oneIn(4) && chaos.spend()) {
      chaos.send(sender(), dice.pick(chaos.targets));
    }
    if (dice.oneIn(8)) {
      ledger.note(self + " throws in onStop");
      throw chaos.fault();
    }
  }

  @Override
  public String toString() {
    return "an instance of " + self;
  }
}
