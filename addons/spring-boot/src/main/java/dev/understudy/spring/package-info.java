/** Auto-configuration for Spring Boot 4 and 3.5. */
@NullMarked
package dev.understudy.spring;

import org.jspecify.annotations.NullMarked;
