// Calls the API as the daemon.  go get golang.org/x/oauth2; go run client.go
package main

import (
	"context"
	"fmt"
	"io"
	"log"
	"os"

	"golang.org/x/oauth2"
	"golang.org/x/oauth2/clientcredentials"
)

func main() {
	config := clientcredentials.Config{
		ClientID:     os.Getenv("AZURE_CLIENT_ID"),
		ClientSecret: os.Getenv("AZURE_CLIENT_SECRET"),
		TokenURL:     os.Getenv("AZURE_AUTHORITY_HOST") + "/" + os.Getenv("AZURE_TENANT_ID") + "/oauth2/v2.0/token",
		Scopes:       []string{os.Getenv("API_SCOPE")},
		AuthStyle:    oauth2.AuthStyleInParams,
	}
	// This client gets the token, keeps it, and renews it.
	reply, err := config.Client(context.Background()).Get(os.Getenv("API_ENDPOINT"))
	if err != nil {
		log.Fatal(err)
	}
	body, err := io.ReadAll(reply.Body)
	fmt.Println(reply.StatusCode, string(body))
	if err != nil || reply.StatusCode != 200 {
		os.Exit(1)
	}
}
