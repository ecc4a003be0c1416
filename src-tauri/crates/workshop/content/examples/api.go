// An API that checks Entra's v2 tokens.  go get github.com/coreos/go-oidc/v3; go run api.go
package main

import (
	"context"
	"encoding/json"
	"log"
	"net/http"
	"os"
	"strings"

	"github.com/coreos/go-oidc/v3/oidc"
)

func main() {
	// TENANT_ID has to be the GUID here: it is part of the issuer.
	tenant, err := oidc.NewProvider(context.Background(), os.Getenv("AUTHORITY_HOST")+"/"+os.Getenv("TENANT_ID")+"/v2.0")
	if err != nil {
		log.Fatal(err)
	}
	verifier := tenant.Verifier(&oidc.Config{ClientID: os.Getenv("API_CLIENT_ID"), SupportedSigningAlgs: []string{"RS256"}})

	http.HandleFunc("/api/profile", func(w http.ResponseWriter, r *http.Request) {
		var claims struct {
			Oid, Scp string
			Roles    []string
		}
		token, err := verifier.Verify(r.Context(), strings.TrimPrefix(r.Header.Get("Authorization"), "Bearer "))
		if err != nil || token.Claims(&claims) != nil {
			http.Error(w, "invalid_token", http.StatusUnauthorized)
			return
		}
		// A user's token needs the scope, and an app's own token the role.
		held, needed := claims.Roles, os.Getenv("REQUIRED_APP_ROLE")
		if claims.Scp != "" {
			held, needed = strings.Fields(claims.Scp), os.Getenv("REQUIRED_SCOPE")
		}
		for _, name := range held {
			if name == needed {
				json.NewEncoder(w).Encode(map[string]string{"caller": claims.Oid})
				return
			}
		}
		http.Error(w, "insufficient_scope", http.StatusForbidden)
	})
	port := os.Getenv("PORT")
	if port == "" {
		port = "8080"
	}
	log.Fatal(http.ListenAndServe("localhost:"+port, nil))
}
