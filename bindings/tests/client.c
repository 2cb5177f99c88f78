/* A program for z3's C interface, in a context that does not count references to terms. */
#include <stdio.h>
#include <z3.h>

static void report(Z3_context context, Z3_error_code code) {
    (void)context;
    printf("error %d\n", code == Z3_OK ? 0 : 1);
}

int main(void) {
    Z3_config config = Z3_mk_config();
    Z3_context c = Z3_mk_context(config);
    Z3_del_config(config);
    Z3_set_error_handler(c, report);

    Z3_sort word = Z3_mk_bv_sort(c, 16);
    Z3_ast x = Z3_mk_const(c, Z3_mk_string_symbol(c, "x"), word);
    Z3_ast equation = Z3_mk_eq(c, Z3_mk_bvmul(c, x, Z3_mk_int(c, 7, word)), Z3_mk_int(c, 1, word));
    puts(Z3_ast_to_string(c, equation));

    Z3_solver solver = Z3_mk_solver(c);
    Z3_solver_inc_ref(c, solver);
    Z3_solver_assert(c, solver, equation);
    printf("%d\n", Z3_solver_check(c, solver));
    Z3_model model = Z3_solver_get_model(c, solver);
    Z3_model_inc_ref(c, model);

    Z3_solver_push(c, solver);
    Z3_solver_assert(c, solver, Z3_mk_bvult(c, x, Z3_mk_int(c, 9, word)));
    printf("%d\n", Z3_solver_check(c, solver));
    Z3_solver_dec_ref(c, solver);

    Z3_ast value;
    unsigned inverse = 0;
    if (Z3_model_eval(c, model, x, true, &value) && Z3_get_numeral_uint(c, value, &inverse))
        printf("%u\n", inverse);
    Z3_model_dec_ref(c, model);

    printf("%d\n", Z3_mk_not(c, x) == NULL);
    Z3_del_context(c);
    return 0;
}
