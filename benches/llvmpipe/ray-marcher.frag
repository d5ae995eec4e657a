// A ray marcher in Shadertoy's dialect, as an example of a heavy fragment shader.
//
// The scene is a signed distance function: a ring and three balls that melt into each other above a
// floor. Each ray advances by the distance to the nearest surface until it touches one.

const float FAR = 20.0;
const vec3 SKY = vec3(0.55, 0.7, 0.9);
const vec3 TO_SUN = vec3(-0.48, 0.64, 0.6);

// The minimum of two distances, with the crease between the two surfaces rounded off.
float blend(float a, float b) {
    const float WIDTH = 0.4;
    float overlap = max(WIDTH - abs(a - b), 0.0);
    return min(a, b) - overlap * overlap / (4.0 * WIDTH);
}

float distanceToScene(vec3 point) {
    vec3 local = point - vec3(0.0, 0.7, 0.0);
    float shape = length(vec2(length(local.xz) - 1.2, local.y)) - 0.22;
    for (int i = 0; i < 3; i++) {
        float angle = iTime + 2.094 * float(i);
        shape = blend(shape, length(local - vec3(1.2 * cos(angle), 0.3, 1.2 * sin(angle))) - 0.45);
    }
    return min(shape, point.y);
}

// How far a ray travels before it touches a surface. The result is at least FAR if it touches none.
float march(vec3 origin, vec3 direction) {
    float travelled = 0.0;
    for (int i = 0; i < 80; i++) {
        float clearance = distanceToScene(origin + direction * travelled);
        if (clearance < 0.002 || travelled >= FAR) break;
        travelled += clearance;
    }
    return travelled;
}

// The normal is the gradient of the distance, found by forward differences.
vec3 normalAt(vec3 point) {
    vec2 offset = vec2(0.002, 0.0);
    vec3 nearby = vec3(
        distanceToScene(point + offset.xyy),
        distanceToScene(point + offset.yxy),
        distanceToScene(point + offset.yyx));
    return normalize(nearby - distanceToScene(point));
}

void mainImage(out vec4 fragColor, in vec2 fragCoord) {
    vec2 screen = (2.0 * fragCoord - iResolution.xy) / iResolution.y;
    vec3 eye = vec3(0.0, 2.2, 4.2);
    vec3 direction = normalize(vec3(screen.x, screen.y - 0.75, -2.0));
    float travelled = march(eye, direction);

    vec3 shade = SKY;
    if (travelled < FAR) {
        vec3 point = eye + direction * travelled;
        vec3 normal = normalAt(point);
        float checker = mod(floor(point.x) + floor(point.z), 2.0);
        vec3 albedo = point.y < 0.01 ? vec3(0.4 + 0.3 * checker) : vec3(0.9, 0.45, 0.2);
        // A second ray finds out whether the point lies in shadow.
        float sunlight = march(point + 0.02 * normal, TO_SUN) < FAR ? 0.0 : 1.0;
        float diffuse = max(dot(normal, TO_SUN), 0.0);
        float specular = pow(max(dot(normal, normalize(TO_SUN - direction)), 0.0), 40.0);
        vec3 lit = albedo * (0.3 + 0.8 * diffuse * sunlight) + 0.4 * specular * sunlight;
        shade = mix(lit, SKY, smoothstep(0.3 * FAR, FAR, travelled));
    }
    fragColor = vec4(shade, 1.0);
}
