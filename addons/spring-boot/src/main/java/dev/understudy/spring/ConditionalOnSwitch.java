package dev.understudy.spring;

import static com.google.common.base.Preconditions.checkNotNull;

import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;
import org.springframework.boot.context.properties.bind.BindResult;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.context.annotation.Condition;
import org.springframework.context.annotation.ConditionContext;
import org.springframework.context.annotation.Conditional;
import org.springframework.core.annotation.MergedAnnotation;
import org.springframework.core.type.AnnotatedTypeMetadata;

/**
 * Matches on a boolean property in any spelling that Boot binds, such as {@code on} or {@code 0}.
 * Boot's own conditions take all but {@code true} for false, and so hide a misspelling.
 */
@Retention(RetentionPolicy.RUNTIME)
@Target({ElementType.TYPE, ElementType.METHOD})
@Conditional(ConditionalOnSwitch.Reader.class)
@interface ConditionalOnSwitch {
  /** The properties, of which the first that is set decides. */
  String[] value();

  /** What holds if none is set. */
  boolean byDefault() default true;

  /** Evaluates the annotation. */
  final class Reader implements Condition {
    @Override
    public boolean matches(ConditionContext context, AnnotatedTypeMetadata metadata) {
      MergedAnnotation<ConditionalOnSwitch> terms =
          metadata.getAnnotations().get(ConditionalOnSwitch.class);
      for (String property : terms.getStringArray("value")) {
        BindResult<Boolean> set =
            Binder.get(context.getEnvironment()).bind(property, Boolean.class);
        if (set.isBound()) {
          return checkNotNull(set.get());
        }
      }
      return terms.getBoolean("byDefault");
    }
  }
}
