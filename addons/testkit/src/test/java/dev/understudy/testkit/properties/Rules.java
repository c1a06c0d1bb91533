package dev.understudy.testkit.properties;

import dev.understudy.supervisor.Directive;
import dev.understudy.supervisor.Policy;
import java.time.Duration;
import java.util.List;

/** A generated policy, in a form that a model can read. */
record Rules(Strategy strategy, int limit, boolean backsOff, Directive plain, Directive odd) {
  enum Strategy {
    ONE_FOR_ONE,
    ONE_FOR_ALL,
    REST_FOR_ONE
  }

  static final int UNLIMITED = Integer.MAX_VALUE;
  static final Duration WINDOW = Duration.ofHours(1);

  static Rules any(Dice dice) {
    List<Directive> all = List.of(Directive.values());
    return new Rules(
        dice.pick(List.of(Strategy.values())),
        dice.oneIn(4) ? UNLIMITED : dice.from(0, 4),
        dice.oneIn(2),
        dice.oneIn(8) ? dice.pick(all) : Directive.RESTART,
        dice.pick(all));
  }

  /** Returns rules under which no child is ever given up on, if the top's are such too. */
  static Rules forgiving(Dice dice, boolean top) {
    Rules any = any(dice);
    Directive odd =
        any.odd == Directive.STOP || (top && any.odd == Directive.ESCALATE)
            ? Directive.RESUME
            : any.odd;
    return new Rules(
        any.strategy, top ? UNLIMITED : any.limit, any.backsOff, Directive.RESTART, odd);
  }

  Directive directive(int kind) {
    return kind == 0 ? plain : odd;
  }

  Policy policy() {
    Policy policy =
        switch (strategy) {
          case ONE_FOR_ONE -> Policy.oneForOne();
          case ONE_FOR_ALL -> Policy.oneForAll();
          case REST_FOR_ONE -> Policy.restForOne();
        };
    policy = policy.on(Fault.class, plain).on(Fault.Odd.class, odd);
    policy =
        limit == UNLIMITED ? policy.withUnlimitedRestarts() : policy.withMaxRestarts(limit, WINDOW);
    return backsOff ? policy.withBackoff(Duration.ofMillis(2), Duration.ofMillis(40)) : policy;
  }
}
