//! Each program's own reading of a flame file.

use frond::Scene;

use super::{RED, XFORM, flame, value};
use crate::support::*;

/// A view of 9 by 9 pixels, each of one unit.
fn jwildfire(head: &str, inside: &str) -> Scene {
    let head = format!(r#"version="JWildfire V9" size="9 9" scale="1" quality="200" {head}"#);
    import("a.flame", flame(&head, inside)).unwrap()
}

/// An xform that sends everything to one point.
fn point(x: f64, y: f64, more: &str) -> String {
    format!(r#"<xform weight="1" linear="1" coefs="0 0 0 0 {x} {y}" {more}/>"#)
}

/// Each place that is hit, from the middle and with y down, and its share in twelfths.
fn places(scene: &Scene) -> Vec<(i32, i32, u64)> {
    let [on_cpu, on_gpu] = devices().map(|device| {
        let counts = hits(scene, &device);
        let twelfths = |count: u64| (12.0 * count as f64 / (81.0 * 200.0)).round() as u64;
        let place = |(cell, count): (i32, u64)| (cell % 9 - 4, cell / 9 - 4, twelfths(count));
        Vec::from_iter((0..).zip(counts).filter(|(_, count)| *count > 0).map(place))
    });
    assert_eq!(on_cpu, on_gpu);
    on_cpu
}

#[test]
fn jwildfires_final_xform_leaves_the_colour_alone_unless_it_has_a_type() {
    let palette = r#"<color index="0" rgb="0 255 0"/><color index="250" rgb="0 0 255"/>"#;
    for (kind, channel) in [("", 2), (r#"color_type="DIFFUSION""#, 1)] {
        let last = format!(r#"<finalxform color="0" symmetry="-1" linear="1" {kind}/>"#);
        let scene = jwildfire("", &(point(0.0, 0.0, r#"color="0.98""#) + &last + palette));
        let pixel = picture(&scene, &cpu()).pixels()[40];
        assert!(pixel[channel] > 200 && pixel[3 - channel] < 5, "{pixel:?}");
    }
}

#[test]
fn jwildfires_3d_camera_turns_about_the_origin_and_then_moves() {
    let (turned, one) = (r#"rotate="90" center="0 1""#, point(3.0, 0.0, r#"ztranslate="1""#));
    assert_eq!(places(&jwildfire(turned, &one)), [(1, 3, 12)]);
    // (3, 0) turns to (0, 3), moves to (1, 3), and is enlarged by 1 / (1 - 0.01).
    let moved = format!(r#"{turned} cam_persp="0.01" cam_pos_x="1""#);
    assert_eq!(places(&jwildfire(&moved, &one)), [(1, 2, 12)]);
    // A quarter turn about y takes z to x.
    assert_eq!(places(&jwildfire(r#"cam_roll="1.5707963""#, &one)), [(1, 0, 12)]);
    assert_eq!(places(&jwildfire(r#"cam_persp="2""#, &one)), []);
}

#[test]
fn jwildfires_maps_of_z_act_in_turn() {
    // (1, 2, 0) is kept by `coefs`. Then y and z swap, and then x and z.
    let maps = r#"<finalxform linear3D="1" yzCoefs="0 1 1 0 3 0" zxCoefs="0 1 1 0 0 0"/>"#;
    assert_eq!(places(&jwildfire("", &(point(1.0, 2.0, "") + maps))), [(2, 3, 12)]);
}

#[test]
fn a_motion_curve_gives_its_value_at_the_flames_frame() {
    let curve = |name: &str, kind: &str, points: &[(i32, i32)]| {
        let numbers = points.iter().enumerate();
        let numbers = numbers.map(|(k, (x, y))| format!("{name}_x{k}='{x}' {name}_y{k}='{y}' "));
        let head = format!(
            "{name}_enabled='true' {name}_interpolation='{kind}' {name}_point_count='{}' ",
            points.len()
        );
        head + &String::from_iter(numbers)
    };
    let arch = [(0, 0), (10, 0), (20, 16), (30, 16)];
    for (more, place) in [
        (curve("xyCoeff20Curve", "LINEAR", &[(5, 0), (25, 4)]), (2, 1)),
        (curve("xyCoeff20Curve", "LINEAR", &[(5, 0), (25, 4)]).replace("true", "false"), (1, 1)),
        (curve("linear_amountCurve", "SPLINE", &[(1, 9), (2, -3)]), (-3, -3)),
        // Halfway between the middle two of four points, the spline is (-a + 9b + 9c - d) / 16.
        (curve("xyCoeff21Curve", "SPLINE", &[(0, 32), (10, 0), (20, 0), (30, 16)]), (1, -3)),
        // The parabola from (0, 0) round (15, 8) to (30, 0).
        (curve("xyCoeff21Curve", "BEZIER", &[(0, 0), (15, 8), (30, 0)]), (1, 4)),
        (curve("xyPostRotateCurve", "LINEAR", &arch.map(|(x, y)| (x, y * 45 / 4))), (1, -1)),
    ] {
        let scene = jwildfire(r#"frame="15""#, &point(1.0, 1.0, &more));
        assert_eq!(places(&scene), [(place.0, place.1, 12)], "{more}");
    }
    let camera = format!(r#"frame="15" {}"#, curve("centreYCurve", "LINEAR", &[(0, 3)]));
    assert_eq!(places(&jwildfire(&camera, &point(1.0, 1.0, ""))), [(1, -2, 12)]);
}

#[test]
fn jwildfires_variations_have_its_defaults_and_its_priorities() {
    let through =
        |more: &str| jwildfire("", &format!("{}<finalxform {more}/>", point(0.0, 2.0, "")));
    // For (0, 2), `elliptic` gives a y of 2 / pi * ln(sqrt(5) + sqrt(sqrt(5) - 1)), which is 0.77.
    assert_eq!(places(&through(r#"elliptic="4""#)), [(0, -3, 6), (0, 3, 6)]);
    assert_eq!(places(&through(r#"elliptic="4" elliptic_mode="0""#)), [(0, 3, 12)]);
    // A variation that is moved adds to the point: 2 + 2 / 2, and then halved or not.
    let moved = |priority: i32| {
        through(&format!(r#"linear="0.5" spherical="4" spherical_fx_priority="{priority}""#))
    };
    assert_eq!(places(&moved(-1)), [(0, 2, 12)]);
    assert_eq!(places(&moved(0)), [(0, 3, 12)]);
    assert_eq!(places(&moved(1)), []);
}

#[test]
fn post_symmetry_plots_jwildfires_copies() {
    let one = point(2.0, 1.0, "");
    let turns = r#"post_symmetry_type="POINT" post_symmetry_order="2" post_symmetry_centre_x="1""#;
    assert_eq!(places(&jwildfire(turns, &one)), [(0, -1, 4), (2, 1, 8)]);
    let mirror =
        r#"post_symmetry_type="Y_AXIS" post_symmetry_distance="4" post_symmetry_rotation="0""#;
    assert_eq!(places(&jwildfire(mirror, &one)), [(2, -3, 6), (2, 3, 6)]);
}

#[test]
fn jwildfires_tone_and_background_are_followed() {
    // The unit square fills the picture evenly, with a density of 1.
    let head = r#"version="JWildfire" size="5 5" scale="5" quality="9000" filter="0" brightness="0.5"
        gamma="2" contrast="2" white_level="300" balancing_red="1.2" background_ul="0 0 1" background_cc="0 1 0""#;
    let scene = import("a.flame", flame(head, &format!(r#"<xform weight="1" square="1"/>{RED}"#)));
    let alpha = (2.0 * 2.0 * 0.5 * 1.5_f64.log10()).sqrt();
    let (red, behind) = (alpha * 255.0 * 200.0 / 256.0 * 1.2 / 300.0, 1.0 - alpha);
    let drawn = picture(&scene.unwrap(), &cpu());
    for (place, truth) in [(0, [red, 0.0, behind, 1.0]), (12, [red, behind, 0.0, 1.0])] {
        let truth = truth.map(|level| (256.0 * level) as u8);
        assert!(largest_difference(&[drawn.pixels()[place]], &[truth]) <= 2, "{place}");
    }
}

#[test]
fn fractoriums_own_settings_are_followed() {
    let of = |head: &str, inside: &str, key: &str| {
        value(&format!("version='EMBER' {head}"), inside, key)
    };
    assert_eq!(
        of("gamma='9994'", XFORM, "flame.tone.gamma") + &of("gamma='9994'", XFORM, "color.gamma"),
        "9994"
    );
    let unbent = "0 0 1 0 0 1 1 1 1 1 1 1 ".repeat(4);
    assert_eq!(of(&format!("curves='{unbent}'"), XFORM, "color.curves"), "");
    let bent = of("red_curve='1 1 0 0 0.5 0.6'", XFORM, "color.curves");
    assert_eq!(bent, "{ red = [[0, 0], [0.5, 0.6], [1, 1]] }");
    assert_eq!(of("filter_shape='catrom'", XFORM, "color.filter_shape"), "\"mitchell\"");
    assert_eq!(
        of("size='4 2' scale='2' quality='50' logscale_k2='0.5'", XFORM, "color.density_scale"),
        "50"
    );
    let blurred = r#"<xform weight="1" pre_blur="2" modulus="1"/>"#;
    let variations = of("", blurred, "flame.xforms.1.variations");
    assert_eq!(variations, "{ pre_uniform_blur = 2, modulus = { amount = 1, x = 1, y = 1 } }");
}

#[test]
fn flam3_and_apophysis_keep_their_own_defaults() {
    let julian = r#"<xform weight="1" julian="1"/>"#;
    assert_eq!(value("", julian, "flame.xforms.1.variations.julian.power"), "1");
    assert_eq!(value("version='Apophysis 2.09'", julian, "color.estimator_radius"), "0");
    assert_eq!(value("version='Apophysis' cam_dist='4'", julian, "flame.tilt.perspective"), "0.25");
}
