package dev.understudy.supervisor;

import static com.google.common.base.Preconditions.checkArgument;

import dev.understudy.runtime.tree.Recovery;
import dev.understudy.runtime.tree.Services;
import java.util.IdentityHashMap;

/** Applies a {@link Policy} to one key of a keyed group, which has nobody to escalate to. */
final class LoneRecovery extends Recovery {
  private record PolicyRules(Policy policy) implements Rules {
    @Override
    public Recovery begin(Services services) {
      return new LoneRecovery(policy, services);
    }

    @Override
    public String toString() {
      return policy.toString();
    }
  }

  private final Policy policy;
  private final Services services;
  private final RestartBudget budget;
  private final IdentityHashMap<Backoff.Range, Backoff> backoffs = new IdentityHashMap<>(1);

  private LoneRecovery(Policy policy, Services services) {
    this.policy = policy;
    this.services = services;
    this.budget = new RestartBudget(services.timers());
  }

  static Rules readRules(Object given) {
    Policy policy = (Policy) given;
    checkArgument(
        policy.strategy == Policy.Strategy.ONE_FOR_ONE,
        "a key restarts alone, so its policy must begin with Policy.oneForOne(), got \"%s\"",
        policy);
    return new PolicyRules(policy);
  }

  @Override
  public long decide(Throwable cause, boolean resumable, boolean startFailed) {
    Directive directive = policy.directiveFor(cause);
    if (directive == Directive.RESUME && resumable) {
      return RESUME;
    } else if (directive == Directive.STOP || directive == Directive.ESCALATE) {
      return GIVE_UP;
    }
    RestartBudget.Limit limit = policy.limits.of(cause);
    if (limit != null && !budget.trySpend(limit)) {
      return GIVE_UP;
    }
    Backoff.Range range = policy.backoffs.of(cause);
    long delay =
        range == null
            ? 0
            : backoffs
                .computeIfAbsent(range, any -> new Backoff(range, services.timers()))
                .next(startFailed, services.random());
    if (delay > 0) {
      budget.freeze();
    }
    return delay;
  }

  @Override
  public void waited() {
    budget.thaw();
  }

  @Override
  public void recovered() {
    backoffs.values().forEach(Backoff::recovered);
  }
}
